package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ldpc/ldpc/bench/internal/piped"
	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

// CommandsConfig says what [Commands] measures.
type CommandsConfig struct {
	Timing
	Name    string            // of the code
	Program *schedule.Program // as in PackedCode

	// Each command is a program and its arguments. No shell is involved. It must read packed
	// messages from standard input and write packed codewords to standard output, as
	// ldpc encode does, and then exit with 0. It is started several times for each round.
	Commands [][]string

	// Timeout is how long a command may go without reading, writing or ending. 0 selects 10 s.
	Timeout time.Duration
}

// ErrHung is matched by the error for a command that passed CommandsConfig.Timeout.
var ErrHung = piped.ErrHung

// Commands times programs that encode, and our encoder through the same pipes. Start-up is
// left out, by taking the difference between a long run and a short one. Every codeword is
// checked, and a command that gives a wrong one, hangs or fails ends the run.
func Commands(ctx context.Context, config CommandsConfig) (Report, error) {
	run, err := config.start(ctx)
	switch {
	case err != nil:
		return nil, err
	case len(config.Commands) == 0 || slices.ContainsFunc(config.Commands, func(args []string) bool { return len(args) == 0 }):
		return nil, errors.New("no command was given, or an empty one")
	case config.Timeout < 0:
		return nil, fmt.Errorf("the timeout is %v; it must not be negative", config.Timeout)
	}
	if err := checkProgram(config.Name, config.Program); err != nil {
		return nil, err
	}
	code, err := config.measure(ctx)
	if err != nil {
		return nil, named(ctx, report.Name(config.Name), err)
	}
	run.Compiled = config.compiles()
	return &report.Packed{Run: run, Piped: true, Codes: []report.PackedCode{code}}, nil
}

// A pipedBatch counts as encoding one codeword in a call.
type pipedBatch struct {
	batch
	program piped.Program
	clock   *piped.Clock
}

func (c CommandsConfig) measure(ctx context.Context) (report.PackedCode, error) {
	ours, err := engine.New(c.Program, engine.WithKernel(c.Kernel))
	if err != nil {
		return report.PackedCode{}, err
	}
	count := min(max(256<<10/ours.CodewordSize(), fewestChecked), 1024)
	memory := budget{limit: c.MemoryLimit}
	if err := memory.take(3 * vectorBytes(c.Program, count)); err != nil {
		return report.PackedCode{}, err
	}
	v, err := newVectors(ctx, c.Program, count)
	if err != nil {
		return report.PackedCode{}, err
	}
	job := &piped.Job{Messages: v.messages, Codewords: v.codewords, MessageSize: packedSize(v.k), CodewordBits: v.n, Patience: cmp.Or(c.Timeout, 10*time.Second)}

	var all []*pipedBatch
	enter := func(name string, program piped.Program) *batch {
		all = append(all, &pipedBatch{batch: batch{contender{name: name}, 1}, program: program})
		return &all[len(all)-1].batch
	}
	var theirs []*batch // go first, so that a faulty one is found at once
	for _, args := range c.Commands {
		theirs = append(theirs, enter(report.Name(strings.Join(args, " ")), piped.Command(args)))
	}
	ldpc := enter("ldpc", job.Func(count, func(codewords, messages []byte, _ int64) error { return ours.EncodePacked(codewords, messages) }))
	pipes := enter("the pipes alone", job.Func(count, job.Replay))
	if err := c.alternate(ctx, job, all); err != nil {
		return report.PackedCode{}, err
	}

	call := report.PackedCall{Limit: pipes.speedBeside(ldpc, v.k)}
	for _, b := range append([]*batch{ldpc}, theirs...) {
		call.Encoders = append(call.Encoders, report.PackedRow{Name: b.name, Speed: b.speedBeside(ldpc, v.k)})
	}
	return report.PackedCode{Name: report.Name(c.Name), K: v.k, N: v.n, Calls: []report.PackedCall{call}}, nil
}

// alternate checks each of the programs, and then takes a sample of each in every round.
func (c CommandsConfig) alternate(ctx context.Context, job *piped.Job, all []*pipedBatch) (err error) {
	for i, b := range all {
		c.Progress.report("checking", i, len(all))
		if b.clock, err = job.NewClock(ctx, b.program, c.Time); err != nil {
			return fmt.Errorf("%s was not timed: %w", b.name, err)
		}
	}
	for turn := range c.Rounds * len(all) {
		c.Progress.report("timing", turn, c.Rounds*len(all))
		b := all[turn%len(all)]
		seconds, err := b.clock.Sample(ctx)
		if err != nil {
			return fmt.Errorf("%s was not timed: %w", b.name, err)
		}
		b.samples = append(b.samples, seconds)
	}
	return nil
}
