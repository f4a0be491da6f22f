package bench

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/ldpc/ldpc/bench/internal/baseline"
	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A codeRace holds the encoders that are timed on one code, ours first.
type codeRace struct {
	*workload
	ours     *schedule.Program
	labels   Labels // of ours
	kernel   string
	memory   budget
	progress func(step string, done, total int)
	entries  []entry
}

// An entry is one row of the table. A skipped one has no batches.
type entry struct {
	row     report.Encoder
	encoder *engine.Encoder // nil for a classic baseline
	layouts layouts
}

// newCodeRace returns a race that holds only our encoder.
func (c CodesConfig) newCodeRace(ctx context.Context, stage string, h *tanner.Graph, labels Labels) (*codeRace, error) {
	r := &codeRace{workload: &workload{h: h}, kernel: c.Kernel, memory: budget{limit: c.MemoryLimit}}
	r.progress = func(step string, done, total int) { c.Progress.report(stage+": "+step, done, total) }
	if err := r.compile(ctx, labels); err != nil {
		return nil, err
	}
	k := len(r.ours.MessageBits())
	if err := r.memory.take(workloadBytes(h.Bits(), k, c.ShardSize) + encoderBytes(r.ours)); err != nil {
		return nil, err
	}
	runtime.GC() // the buffers can then have the compiler's memory
	r.workload = newWorkload(h, k, c.ShardSize)
	return r, r.enter(compiledRow("ldpc", "ldpc", r.ours), r.ours, r.kernel)
}

// addOurs adds our encoder once more, with other labels. It becomes the one that baselines take their labels from.
func (r *codeRace) addOurs(ctx context.Context, labels Labels) error {
	if err := r.compile(ctx, labels); err != nil {
		return err
	}
	if err := r.memory.take(encoderBytes(r.ours)); err != nil {
		return err
	}
	return r.enter(compiledRow("ldpc", "ldpc", r.ours), r.ours, r.kernel)
}

func (r *codeRace) compile(ctx context.Context, labels Labels) (err error) {
	r.labels = labels
	r.ours, err = schedule.Compile(r.h, r.options(ctx, schedule.WithProgress(r.progress))...)
	return err
}

func (r *codeRace) options(ctx context.Context, more ...schedule.Option) []schedule.Option {
	if r.labels == Fastest {
		more = append(more, schedule.Fastest())
	}
	return append(more, schedule.WithContext(ctx))
}

// enter adds a row that runs p on the engine.
func (r *codeRace) enter(row report.Encoder, p *schedule.Program, kernel string) error {
	message := p.MessageBits()
	if len(message) != r.k {
		return fmt.Errorf("%s takes %d message bits, but ldpc takes %d", row.Name, len(message), r.k)
	}
	enc, err := engine.New(p, engine.WithKernel(kernel))
	if err != nil {
		return fmt.Errorf("%s: %w", row.Name, err)
	}
	row.XORs = p.XORs()
	r.entries = append(r.entries, entry{row, enc, r.sliced(row.Name, message, enc)})
	return nil
}

// addSliced is enter for a rival, which is skipped if there is no memory left for it.
func (r *codeRace) addSliced(row report.Encoder, p *schedule.Program, kernel string) error {
	if err := r.memory.take(encoderBytes(p)); err != nil {
		return r.skip(fmt.Errorf("%w: %w", baseline.ErrTooLarge, err), row)
	}
	return r.enter(row, p, kernel)
}

func compiledRow(id, name string, p *schedule.Program) report.Encoder {
	gap := p.Decomposition().KeyChecks()
	return report.Encoder{ID: id, Name: name, Gap: &gap}
}

// roomToBuild says whether one more encoder as sparse as H would fit in the memory.
func (r *codeRace) roomToBuild() error {
	trial := r.memory
	if err := trial.take(matrixBytes(r.h)); err != nil {
		return fmt.Errorf("%w: %w", baseline.ErrTooLarge, err)
	}
	return nil
}

// skip adds rows that say why they are empty, if err is about cost. It returns any other error.
func (r *codeRace) skip(err error, rows ...report.Encoder) error {
	if errors.Is(err, schedule.ErrTooDense) {
		err = fmt.Errorf("%w: more than %d key checks", baseline.ErrTooLarge, schedule.DefaultDenseLimit)
	}
	if !errors.Is(err, baseline.ErrTooLarge) {
		return fmt.Errorf("%s: %w", rows[0].Name, err)
	}
	for _, row := range rows {
		row.Skipped = err.Error()
		r.entries = append(r.entries, entry{row: row})
	}
	return nil
}

const paperTimeLimit = 10 * time.Second

func (r *codeRace) addPaper(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, paperTimeLimit)
	defer cancel()
	row := report.Encoder{ID: "paper", Name: "ldpc, paper's method"}
	if err := r.roomToBuild(); err != nil {
		return r.skip(err, row)
	}
	p, err := schedule.Compile(r.h, r.options(limited, schedule.PaperMethod())...)
	switch {
	case err == nil:
		return r.addSliced(compiledRow(row.ID, row.Name, p), p, r.kernel)
	case limited.Err() != nil && ctx.Err() == nil:
		err = fmt.Errorf("%w: compiling takes more than %v", baseline.ErrTooLarge, paperTimeLimit)
	}
	return r.skip(err, row)
}

// baselineRows returns a baseline's two rows, on its own message positions or on the same as ours.
func baselineRows(id, name string, same bool) (sliced, classic report.Encoder) {
	row := func(form string) report.Encoder {
		if same {
			return report.Encoder{ID: id + "-" + form + report.SamePositions, Name: name + " " + form + " *"}
		}
		return report.Encoder{ID: id + "-" + form, Name: name + " " + form}
	}
	return row("sliced"), row("classic")
}

// addRU adds Richardson–Urbanke on the given message positions, or if nil on its own.
func (r *codeRace) addRU(ctx context.Context, message []int) error {
	sliced, classic := baselineRows("ru", "R–U", message != nil)
	if err := r.roomToBuild(); err != nil {
		return r.skip(err, sliced, classic)
	}
	ru, err := baseline.NewRU(ctx, r.h, message)
	if err != nil {
		return r.skip(err, sliced, classic)
	}
	p, err := ru.Program()
	if err != nil {
		return r.skip(err, sliced, classic)
	}
	gap := ru.Gap()
	sliced.Gap, classic.Gap, classic.XORs = &gap, &gap, ru.XORs()
	if err := r.addSliced(sliced, p, r.kernel); err != nil {
		return err
	}
	r.entries = append(r.entries, entry{row: classic, layouts: r.classic(classic.Name, p.MessageBits(), ru.Classic())})
	return nil
}

// addGenerator adds the generator matrix on our message positions, or else on
// those that Gaussian elimination gives, which are the "first" labels.
func (r *codeRace) addGenerator(ctx context.Context, same bool) error {
	sliced, classic := baselineRows("generator", "generator", same)
	source := r.ours
	err := baseline.CheckGenerator(r.h.Bits(), r.k)
	if err == nil && !same && r.labels != First {
		source, err = schedule.Compile(r.h, schedule.WithContext(ctx))
	}
	if err != nil {
		return r.skip(err, sliced, classic)
	}
	g, err := baseline.NewGenerator(source)
	if err != nil {
		return r.skip(err, sliced, classic)
	}
	p, err := g.Program()
	if err != nil {
		err = r.skip(err, sliced)
	} else {
		err = r.addSliced(sliced, p, r.kernel)
	}
	classic.XORs = g.XORs()
	r.entries = append(r.entries, entry{row: classic, layouts: r.classic(classic.Name, source.MessageBits(), g.Classic())})
	return err
}

func (r *codeRace) contenders() (all []*contender) {
	for _, e := range r.entries {
		all = append(all, contendersOf(e.layouts[:]...)...)
	}
	return all
}

// rows returns the table once the race is over, and our least speed-up over
// sliced Richardson–Urbanke on our positions, or 0 if that did not run.
func (r *codeRace) rows() (rows []report.Encoder, overRU float64) {
	for i, e := range r.entries {
		var speeds [len(e.layouts)]*report.Speed
		for layout, b := range e.layouts {
			if speeds[layout] = b.speed(r.k); b == nil || i == 0 {
				continue
			}
			speedup := r.entries[0].layouts[layout].over(b)
			speeds[layout].Speedup = speedup
			if e.row.ID == report.SlicedRUSame && (overRU == 0 || speedup < overRU) {
				overRU = speedup
			}
		}
		row := e.row
		row.XORsPerBit = float64(row.XORs) / float64(r.k)
		row.Lanes64, row.Lanes256, row.Shards, row.Packed = speeds[lanes64], speeds[lanes256], speeds[onShards], speeds[onPacked]
		rows = append(rows, row)
	}
	return rows, overRU
}
