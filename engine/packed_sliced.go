package engine

import (
	"slices"

	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/words"
	"github.com/ldpc/ldpc/internal/cpucache"
)

// slicingCosts are thousandths of a cycle in one batch.
type slicingCosts struct {
	batch, row            int64 // once, and for each row, counted in steps of 64
	columnByte, columnRow int64 // for each sent column: for each byte of its word, and for each row

	interpreted, fused, compiled operandCost // by how package words runs the program
	strand                       int64       // if fused, for each operand of a strand
	narrowPercent                int64       // more for words of 8 bytes, which leave most of a vector idle
	spilledPercent               int64       // more for words that take over half of the second-level cache
}

// An operandCost is for each operand of the program: once, and for each byte of its word.
type operandCost struct{ once, perByte int64 }

// kernelCosts were fitted on a Zen 5 to codes of 96 to 64,800 bits. Four estimates in five
// are within a fifth. Those of NEON are a guess on the low side.
var kernelCosts = map[string]slicingCosts{
	"avx512":  {1_140_000, 4100, 66, 8, operandCost{1050, 33}, operandCost{180, 36}, operandCost{700, 13}, 6000, 14, 12},
	"avx2":    {1_040_000, 7500, 86, 15, operandCost{1130, 29}, operandCost{310, 31}, operandCost{950, 3}, 15_000, 16, 12},
	"neon":    {1_200_000, 7500, 120, 25, operandCost{1130, 50}, operandCost{310, 45}, operandCost{}, 21_000, 0, 0},
	"sse2":    {600_000, 23_000, 585, 159, operandCost{1330, 64}, operandCost{760, 41}, operandCost{}, 16_700, 0, 0},
	"generic": {1_470_000, 21_000, 890, 145, operandCost{1960, 227}, operandCost{690, 83}, operandCost{}, 44_500, 0, 0},
}

// maxNarrowColumns is where narrowPercent ends. Longer codes gain as much from the cache.
const maxNarrowColumns = 6000

// A slicingModel estimates the time of sliced batches.
type slicingModel struct {
	batchPlan
	columns     int64
	cachedWidth int // the widest words that are not spilled
	costs       slicingCosts
	sums        [wideWidth/8 + 1]int64 // the cost of the program, by an eighth of the width
}

// slicedPaths offers slicing once for each width of batch, so that a call can fill
// narrow batches too before it leaves the rest to another path. strandOps is the
// likely length of the program's strands, or 0 if it has none.
func (e *Encoder) slicedPaths(strandOps int) (paths []route.Path) {
	operands, fused := e.encode.Sources(), strandOps > 0
	m := &slicingModel{batchPlan: e.planBatches(operands, wideWidth), columns: int64(e.sentBits), costs: kernelCosts[e.kernel.Name()]}
	m.cachedWidth = cpucache.Here.L2 / 2 / e.n
	if k := len(e.message); slices.Max(e.message) > k+k/4 { // A scattered message is transposed back, not copied.
		m.columns += int64(k / 2)
	}
	encode := func(codewords, messages []byte, count int) error {
		return e.runPacked(m.batchPlan, packedCall{codewords: codewords, messages: messages}, count, encodeBatch)
	}
	for _, width := range packedWidths {
		if width > m.width {
			break
		}
		cost := m.costs.interpreted
		if words.Compiles(e.kernel, e.encode.Program(), fused, width) {
			cost = m.costs.compiled
		} else if fused {
			cost = m.costs.fused
			cost.once += m.costs.strand / int64(strandOps)
		}
		m.sums[width/8] = int64(operands) * (cost.once + cost.perByte*int64(width))
		paths = append(paths, route.Path{Name: "sliced", Rows: 8 * width, Cycles: m.cycles, Encode: encode})
	}
	return paths
}

func (m *slicingModel) cycles(count int) int64 {
	lanes := 8 * m.width
	cycles := int64(count/lanes) * m.batchCycles(lanes)
	if rest := count % lanes; rest > 0 {
		cycles += m.batchCycles(rest)
	}
	return cycles
}

// batchCycles returns the estimate for up to one batch of rows.
func (m *slicingModel) batchCycles(rows int) int64 {
	c, width := m.costs, m.widthFor(rows)
	transposes := c.batch + c.row*int64((rows+63)&^63) + m.columns*(c.columnByte*int64(width)+c.columnRow*int64(rows))
	cycles := (transposes + m.sums[width/8]) / 1000
	if width == 8 && m.columns <= maxNarrowColumns {
		cycles += cycles * c.narrowPercent / 100
	} else if width > m.cachedWidth {
		cycles += cycles * c.spilledPercent / 100
	}
	return cycles
}
