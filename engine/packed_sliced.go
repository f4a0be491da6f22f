package engine

import "github.com/ldpc/ldpc/engine/internal/route"

// slicingPercent is the time that slicing takes on each kernel, where AVX2 has 100.
// That of NEON is a guess on the low side.
var slicingPercent = map[string]int64{"generic": 350, "sse2": 270, "avx2": 100, "avx512": 70, "neon": 150}

// A slicingModel estimates the time of sliced batches.
type slicingModel struct {
	batchPlan
	columns, sources int64 // of the program
	percent          int64 // from slicingPercent
}

// slicedPaths offers slicing once for each width of batch, so that a call can fill
// narrow batches too before it leaves the rest to another path.
func (e *Encoder) slicedPaths(sources int) (paths []route.Path) {
	m := slicingModel{e.planBatches(sources, wideWidth), int64(e.sentBits), int64(sources), slicingPercent[e.kernel.Name()]}
	for _, width := range packedWidths {
		if width <= m.width {
			paths = append(paths, route.Path{Name: "sliced", Rows: 8 * width, Cycles: m.cycles, Encode: e.encodeSliced})
		}
	}
	return paths
}

// cycles errs on the low side, so that slicing is chosen where the estimates are close.
func (m slicingModel) cycles(count int) int64 {
	lanes := 8 * m.width
	cycles := int64(count/lanes) * m.batchCycles(lanes)
	if rest := count % lanes; rest > 0 {
		cycles += m.batchCycles(rest)
	}
	return cycles * 8 / 9
}

// batchCycles returns the estimate for up to one batch of rows. It has a part for the
// call, one for transposing the columns and one for the XORs, with factors fitted
// to the codes of 5G, Wi-Fi and DVB on a Zen 3.
func (m slicingModel) batchCycles(rows int) int64 {
	const callCycles, cachedBytes = 2500, 256 << 10
	width := int64(m.widthFor(rows))
	cycles := callCycles + m.columns*(1300+240*width+12*int64(rows))/1000 + m.sources*(width+32)/100
	if m.columns*width > cachedBytes {
		cycles += cycles / 3
	}
	return cycles * m.percent / 100
}
