package words

import "slices"

// strands links ops into strands. A strand is a series of ops, each the same as
// the one before it but one slot further on. In a flat buffer it can run as a
// single long vector. Quasi-cyclic codes are made of strands, and random codes
// have next to none.
type strands struct {
	next, prev []int32 // by op, or −1
	operands   int     // of the ops that follow another
}

// findStrands links each op to the one that reads the successors of its sources.
// A column's successor is the next column; a temporary's is whatever the linked
// op writes, so it does not matter how temporaries are numbered.
func findStrands(f *flow) strands {
	s := strands{next: slices.Repeat([]int32{-1}, len(f.Dst)), prev: slices.Repeat([]int32{-1}, len(f.Dst))}
	bySources := make(map[uint64]int32, len(f.Dst))
	for i := range int32(len(f.Dst)) {
		bySources[digest(f.sources(i))] = i
	}
	var shifted, actual []int32
	for i, dst := range f.Dst {
		shifted = shifted[:0]
		for _, src := range f.sources(int32(i)) {
			shifted = append(shifted, s.successor(f, src))
		}
		j, found := bySources[digest(shifted)]
		if !found || len(shifted) == 0 || f.IsOr(i) || f.IsOr(int(j)) || s.prev[j] >= 0 {
			continue
		}
		if next := f.Dst[j]; !(f.IsTemp(dst) && f.IsTemp(next)) && next != s.successor(f, dst) {
			continue
		}
		actual = append(actual[:0], f.sources(j)...)
		slices.Sort(actual)
		slices.Sort(shifted)
		if slices.Equal(actual, shifted) {
			s.next[i], s.prev[j] = j, int32(i)
			s.operands += len(actual)
		}
	}
	return s
}

// successor returns the value in the slot after v's, or −1 if that is not fixed.
func (s strands) successor(f *flow, v int32) int32 {
	if !f.IsTemp(v + 1) {
		return v + 1
	}
	if f.IsTemp(v) && s.next[f.producer[v]] >= 0 {
		return f.Dst[s.next[f.producer[v]]]
	}
	return -1
}

// has reports whether op i is part of a strand.
func (s strands) has(i int32) bool { return s.next != nil && (s.next[i] >= 0 || s.prev[i] >= 0) }

// digest hashes values regardless of their order.
func digest(values []int32) uint64 {
	var sum uint64
	for _, v := range values {
		x := uint64(v+2) * 0x9e3779b97f4a7c15
		sum += x * (x>>32 | 1)
	}
	return sum
}
