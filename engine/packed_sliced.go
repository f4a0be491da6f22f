package engine

import "github.com/ldpc/ldpc/engine/internal/route"

// slicingCosts are thousandths of a cycle in one batch.
type slicingCosts struct {
	batch, wordByte               int64 // once, and for each byte of a word
	column, columnByte, columnRow int64 // for each sent column: once, for each byte of its word, and for each row
	source, sourceByte            int64 // likewise for each operand of the program
}

// kernelCosts were fitted on a Zen 5 to codes of 96 to 64,800 bits, compiled where that
// wins. Four estimates in five are within a third. Those of NEON are a guess on the low side.
var kernelCosts = map[string]slicingCosts{
	"avx512":  {850_000, 24_000, 420, 0, 13, 490, 25},
	"avx2":    {1_350_000, 26_000, 660, 0, 20, 520, 27},
	"neon":    {1_500_000, 55_000, 1000, 0, 30, 1000, 50},
	"sse2":    {700_000, 130_000, 0, 460, 135, 1300, 65},
	"generic": {700_000, 180_000, 0, 550, 135, 2100, 215},
}

// A slicingModel estimates the time of sliced batches.
type slicingModel struct {
	batchPlan
	columns, sources int64 // of the program
	costs            slicingCosts
}

// slicedPaths offers slicing once for each width of batch, so that a call can fill
// narrow batches too before it leaves the rest to another path.
func (e *Encoder) slicedPaths(sources int) (paths []route.Path) {
	m := slicingModel{e.planBatches(sources, wideWidth), int64(e.sentBits), int64(sources), kernelCosts[e.kernel.Name()]}
	for _, width := range packedWidths {
		if width <= m.width {
			paths = append(paths, route.Path{Name: "sliced", Rows: 8 * width, Cycles: m.cycles, Encode: e.encodeSliced})
		}
	}
	return paths
}

func (m slicingModel) cycles(count int) int64 {
	lanes := 8 * m.width
	cycles := int64(count/lanes) * m.batchCycles(lanes)
	if rest := count % lanes; rest > 0 {
		cycles += m.batchCycles(rest)
	}
	return cycles
}

// batchCycles returns the estimate for up to one batch of rows.
func (m slicingModel) batchCycles(rows int) int64 {
	const cachedBytes = 256 << 10
	c, width := m.costs, int64(m.widthFor(rows))
	transposes := c.batch + c.wordByte*width + m.columns*(c.column+c.columnByte*width+c.columnRow*int64(rows))
	cycles := (transposes + m.sources*(c.source+c.sourceByte*width)) / 1000
	if m.columns*width > cachedBytes {
		cycles += cycles / 3
	}
	return cycles
}
