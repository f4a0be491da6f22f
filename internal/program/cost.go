package program

// Costs are in half XORs. Beside its XORs an op costs one and a half more, for
// its first load, its store and its dispatch.
const (
	xorCost = 2
	opCost  = 3
)

func cost(ops, operands int) int64 { return xorCost*int64(operands-ops) + opCost*int64(ops) }

// Cost estimates the time of one run, in units that serve only to compare programs.
func (p *Program) Cost() int64 { return cost(len(p.Dst), len(p.Srcs)) }

// worthMerging reports whether it is cheaper for the readers of a temporary to
// add up its sources themselves.
func worthMerging(sources, readers int) bool {
	return int64(sources-1)*int64(readers-1)*xorCost < opCost
}

// An Estimator tells what some ops will cost once they are simplified, without
// doing that. Its zero value is ready for use.
type Estimator struct {
	readers []uint8 // by value, up to 255; zero between calls
}

// Cost returns the estimate for the ops of p from first on, in time that depends
// on those ops alone.
func (e *Estimator) Cost(p *Program, first int) (total int64) {
	e.readers = append(e.readers, make([]uint8, max(p.Values-len(e.readers), 0))...)
	srcs := p.Srcs[p.Start[first]:]
	for _, src := range srcs {
		e.readers[src] = min(e.readers[src], 254) + 1
	}
	for op := first; op < len(p.Dst); op++ {
		dst, size := p.Dst[op], len(p.Sources(op))
		if readers := int(e.readers[dst]); int(dst) >= p.Columns && worthMerging(size, readers) {
			total += xorCost * int64((size-1)*readers)
		} else if size > 1 {
			total += cost(1, size)
		}
	}
	for _, src := range srcs {
		e.readers[src] = 0
	}
	return total
}
