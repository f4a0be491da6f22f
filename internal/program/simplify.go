package program

import (
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
)

// Finish simplifies p and numbers its temporaries without gaps. No op may be
// added afterwards.
func (p *Program) Finish() {
	p.simplify()
	p.compact()
	p.pinned = nil
}

// simplify removes dead ops and copies, and merges a temporary into its readers
// where storing it costs more than it saves:
//
//	t0 = x0 ^ x1
//	t1 = x1 ^ x2 ^ t0   →    x3 = x0 ^ x2
//	x3 = t1
func (p *Program) simplify() {
	n := int32(p.Columns)
	pinned := make([]bool, p.Values-p.Columns)
	for _, temp := range p.pinned {
		pinned[temp-n] = true
	}
	// Sources that cancel can leave other temporaries with fewer readers.
	for round := 1; p.simplifyOnce(n, pinned); round++ {
		if round == 8 {
			indexes.MarkAll(pinned) // so that nothing more can cancel
		}
	}
}

// A fate is what simplifying does with a temporary.
type fate struct {
	readers int32
	column  int32 // a column that copies it and so can take its place, plus 1
	merged  int32 // the op whose sources take its place, plus 1
	size    int32 // the number of those sources, with merged ones expanded
}

// simplifyOnce reports whether any sources cancelled.
func (p *Program) simplifyOnce(n int32, pinned []bool) (again bool) {
	fates := p.countReaders(n, len(pinned))
	ops, operands := 0, 0
	for op, dst := range p.Dst {
		if dst >= n && fates[dst-n].readers == 0 {
			continue
		}
		size := int32(0)
		for _, src := range p.Sources(op) {
			if src >= n && fates[src-n].merged != 0 {
				size += fates[src-n].size
			} else {
				size++
			}
		}
		if dst >= n {
			if f := &fates[dst-n]; f.column == 0 && !pinned[dst-n] && worthMerging(int(size), int(f.readers)) {
				f.merged, f.size = int32(op+1), size
				continue
			}
		}
		ops, operands = ops+1, operands+int(size)
	}

	old := p.restart(ops, operands)
	var merged []int32 // ops whose sources the pending op has yet to read
	for op, dst := range old.Dst {
		if srcs := old.Sources(op); dst >= n {
			f := fates[dst-n]
			if f.readers == 0 || f.merged != 0 {
				continue
			}
			if f.column != 0 {
				dst = f.column - 1
			}
		} else if len(srcs) == 1 && srcs[0] >= n && fates[srcs[0]-n].column == dst+1 {
			continue
		}
		for merged = append(merged, int32(op)); len(merged) > 0; {
			next := int(merged[len(merged)-1])
			merged = merged[:len(merged)-1]
			for _, src := range old.Sources(next) {
				switch {
				case src >= n && fates[src-n].merged != 0:
					merged = append(merged, fates[src-n].merged-1)
				case src >= n && fates[src-n].column != 0:
					p.Read(fates[src-n].column - 1)
				default:
					p.Read(src)
				}
			}
		}
		before := len(p.Srcs)
		p.cancelPairs()
		again = again || len(p.Srcs) < before
		p.Write(dst)
	}
	return again
}

// countReaders finds, for each temporary, the live ops that read it.
func (p *Program) countReaders(n int32, temps int) []fate {
	fates := make([]fate, temps)
	for op, dst := range slices.Backward(p.Dst) {
		if dst >= n && fates[dst-n].readers == 0 {
			continue
		}
		srcs := p.Sources(op)
		for _, src := range srcs {
			if src >= n {
				fates[src-n].readers++
			}
		}
		if dst < n && len(srcs) == 1 && srcs[0] >= n {
			fates[srcs[0]-n].column = dst + 1
		}
	}
	return fates
}

// compact renumbers the temporaries without gaps, keeping their order.
func (p *Program) compact() {
	n := int32(p.Columns)
	names := make([]int32, p.Values-p.Columns)
	for _, dst := range p.Dst {
		if dst >= n {
			names[dst-n] = 1
		}
	}
	next := n
	for i, used := range names {
		names[i] = next
		next += used
	}
	for _, list := range [][]int32{p.Dst, p.Srcs} {
		for i, value := range list {
			if value >= n {
				list[i] = names[value-n]
			}
		}
	}
	p.Values = int(next)
}
