package engine

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/ldpc/ldpc/bitslice"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
)

const (
	lineWidth = 64
	wideWidth = 256 // Wider words were slower on every code measured.

	minHalfLineColumns, maxHalfLineColumns = 1 << 14, 1 << 17

	nearWordBytes   = 128 << 10
	cachedWordBytes = 1 << 20
	maxWordBytes    = 256 << 20 // of scratch for one worker, where narrower words would do
)

// packedWidths are the widths of word, in bytes, that a batch may have.
var packedWidths = [...]int{8, 32, lineWidth, 128, wideWidth}

// A packedPlan is what the packed calls work out on first use.
type packedPlan struct {
	check, extract run.Lazy[batchPlan]
	router         run.Lazy[*route.Router]
	planned        atomic.Pointer[route.Router] // the router, once it is made
	layouts        [len(packedWidths)]run.Lazy[*bitslice.Layout]
}

// A batchPlan says how one kind of call cuts its rows into batches.
type batchPlan struct {
	width int // of the words, when there are rows enough
	work  int // what a batch of that width counts for in sharing out the work

	restore      *run.Routine // if not nil, it fills in the columns that are needed and were not sent
	messageFirst bool         // for extracting: message bit i sits in column i
}

// widthFor returns the width for the next batch: a few rows must not pay for
// thousands of lanes.
func (p batchPlan) widthFor(rows int) int {
	for _, width := range packedWidths {
		if rows <= 8*width && width < p.width {
			return width
		}
	}
	return p.width
}

// wantWholeCodewords refuses a program that leaves a bit of the codeword unset.
func (e *Encoder) wantWholeCodewords() error {
	set := indexes.Set(e.program.Values(), e.message)
	for op := range e.program.Ops() {
		set[op.Dst] = true
	}
	indexes.Mark(set, slices.Concat(e.program.Shortened(), e.program.Punctured()), true)
	if unset := len(indexes.Where[int32](set[:e.n], false)); unset > 0 {
		return fmt.Errorf("the program reads or writes only %d of the %d columns, so it cannot make whole codewords; use one from schedule.Compile", e.sentBits-unset, e.sentBits)
	}
	return nil
}

func (e *Encoder) planCheck() (batchPlan, error) {
	if e.sentBits == e.n {
		return e.planBatches(e.check.Sources(), wideWidth), nil
	}
	p, err := schedule.Restore(e.program.Graph(), schedule.Shorten(e.program.Shortened()), schedule.Puncture(e.program.Punctured()))
	if err != nil {
		return batchPlan{}, fmt.Errorf("solving for the punctured bits: %w", err)
	}
	restore := run.New(program.Unseal(p))
	plan := e.planBatches(restore.Sources()+e.check.Sources(), wideWidth)
	plan.restore = restore
	return plan, nil
}

func (e *Encoder) planExtract() (batchPlan, error) {
	punctured := e.program.Punctured()
	isPunctured := indexes.Set(e.n, punctured)
	var wanted []int
	for _, column := range e.message {
		if isPunctured[column] {
			wanted = append(wanted, column)
		}
	}
	if wanted == nil {
		plan := e.planBatches(0, lineWidth) // With no XORs to run, wider words gain nothing.
		plan.messageFirst = slices.IsSorted(e.message) && e.message[len(e.message)-1] == len(e.message)-1
		return plan, nil
	}
	p, err := schedule.Solve(e.program.Graph(), punctured, wanted, schedule.Shorten(e.program.Shortened()))
	if err != nil {
		return batchPlan{}, fmt.Errorf("solving for the punctured message bits: %w", err)
	}
	restore := run.New(program.Unseal(p))
	plan := e.planBatches(restore.Sources(), wideWidth)
	plan.restore = restore
	return plan, nil
}

// planBatches chooses the width, up to widest, for a routine that reads that
// many words. Wide words spread the cost of decoding an instruction, which pays
// while they fit the second-level cache. Beyond it a word of one cache line is
// mostly the fastest, however long the code.
//
// The transposes of AVX2 differ in two ways. They lose more by wide words than the
// XORs gain, unless those stay near the first-level cache. And a long code with few
// XORs for each bit is faster on half lines, as twice as much of it is then cached.
func (e *Encoder) planBatches(operands, widest int) batchPlan {
	width, cached, avx2 := widest, cachedWordBytes, e.kernel.Name() == "avx2"
	if avx2 {
		cached = nearWordBytes
	}
	for width > lineWidth && e.n > cached/width {
		width /= 2
	}
	if avx2 && e.n > minHalfLineColumns && e.n <= maxHalfLineColumns && operands <= 6*e.n {
		width = lineWidth / 2
	}
	if e.n > maxWordBytes/width {
		width = packedWidths[0]
	}
	// Transposing a word costs about as much as reading five. A second worker must
	// also draw the rows into its own cache, and gains only on eight times the work.
	return batchPlan{width: width, work: width / 8 * min(operands+5*e.sentBits, run.MinWork)}
}

func (e *Encoder) layout(width int) (*bitslice.Layout, error) {
	return e.packed.layouts[slices.Index(packedWidths[:], width)].Get(func() (*bitslice.Layout, error) {
		unsent := slices.Concat(e.program.Shortened(), e.program.Punctured())
		return bitslice.NewPuncturedLayout(e.n, e.message, unsent, width, e.kernel)
	})
}
