package program

import (
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
)

// shareBudget bounds the operands that the search for shared sums looks at.
const shareBudget = 1 << 26

// MaxSharedArea is the number of entries up to which a dense matrix is better
// multiplied without tables and left to [Program.Share]. That finds shorter
// programs, but in time that grows with the cube of the matrix's side.
const MaxSharedArea = 128 * 128

// Share sums only once each pair of sources that several ops have in common, the
// most common pair first (Paar's heuristic):
//
//	x4 = x0 ^ x1 ^ x2        t0 = x0 ^ x1
//	x5 = x0 ^ x1 ^ x3   →    x4 = x2 ^ t0
//	                         x5 = x3 ^ t0
//
// It also makes pairs that save less than they cost, since they may grow into
// longer sums that do pay. [Program.Finish] undoes those that did not.
func (p *Program) Share() {
	p.simplify()
	names := p.packSources()
	values := int32(len(names))
	s := sharing{
		ops:     make([][]int32, len(p.Dst)),
		readers: make([][]int32, values),
		counts:  make([]uint32, values),
	}
	for op := range s.ops {
		s.ops[op] = p.Sources(op)
		for _, src := range s.ops[op] {
			s.readers[src] = append(s.readers[src], int32(op))
		}
	}
	// A value's score is at least the count of its most common pair with an older value.
	var queue indexes.Heap
	for value, readers := range s.readers {
		if len(readers) > 1 {
			queue.Push(uint32(len(readers)), int32(value))
		}
	}
	var pairs [][2]int32
	for len(queue) > 0 && s.work < shareBudget {
		score, a := queue.Pop()
		b, count := s.bestPartner(a)
		if count < 2 {
			continue
		}
		queue.Push(count, a)
		if count >= score {
			queue.Push(count, s.replace(a, b))
			pairs = append(pairs, [2]int32{a, b})
		}
	}

	// Each sum is made just before it is first read, to keep its life short.
	old := p.restart(len(p.Dst)+len(pairs), len(p.Srcs))
	for range pairs {
		names = append(names, p.NewTemp())
	}
	made := make([]bool, len(pairs))
	var emit func(dst int32, srcs []int32)
	emit = func(dst int32, srcs []int32) {
		slices.Sort(srcs)
		for _, src := range srcs {
			if src >= values && !made[src-values] {
				made[src-values] = true
				emit(names[src], pairs[src-values][:])
			}
		}
		for _, src := range srcs {
			p.Read(names[src])
		}
		p.Write(dst)
	}
	for op, dst := range old.Dst {
		emit(dst, s.ops[op])
	}
}

// packSources renumbers the sources from 0 without gaps, keeping their order, so
// that values which no op reads take no memory. It returns their old numbers.
func (p *Program) packSources() (names []int32) {
	read := make([]uint64, (p.Values+63)/64)
	for _, src := range p.Srcs {
		read[src/64] |= 1 << (src % 64)
	}
	before := make([]int32, len(read)) // by word: the values that are read in earlier ones
	for i, word := range read {
		for before[i] = int32(len(names)); word != 0; word &= word - 1 {
			names = append(names, int32(64*i+bits.TrailingZeros64(word)))
		}
	}
	for i, src := range p.Srcs {
		p.Srcs[i] = before[src/64] + int32(bits.OnesCount64(read[src/64]&(1<<(src%64)-1)))
	}
	return names
}

type sharing struct {
	ops     [][]int32 // the sources of each op
	readers [][]int32 // the ops that read each value
	counts  []uint32  // scratch by value, zero between calls
	work    int64
}

// bestPartner returns the value that is most often read together with a.
func (s *sharing) bestPartner(a int32) (b int32, count uint32) {
	for _, op := range s.readers[a] {
		s.work += int64(len(s.ops[op]))
		for _, src := range s.ops[op] {
			s.counts[src]++
		}
	}
	s.counts[a] = 0
	for _, op := range s.readers[a] {
		for _, src := range s.ops[op] {
			if s.counts[src] > count {
				b, count = src, s.counts[src]
			}
			s.counts[src] = 0
		}
	}
	return b, count
}

// replace makes the ops that read both a and b read a new value, and returns that.
func (s *sharing) replace(a, b int32) int32 {
	sum := int32(len(s.readers))
	var both []int32
	s.readers[a] = slices.DeleteFunc(s.readers[a], func(op int32) bool {
		srcs := s.ops[op]
		at := slices.Index(srcs, b)
		if at < 0 {
			return false
		}
		srcs[slices.Index(srcs, a)] = sum
		s.ops[op] = slices.Delete(srcs, at, at+1)
		both = append(both, op)
		return true
	})
	s.work += int64(len(s.readers[b]))
	s.readers[b] = indexes.AppendXOR(nil, s.readers[b], both)
	s.readers, s.counts = append(s.readers, both), append(s.counts, 0)
	return sum
}

// MaxSharedOperands is the size of program up to which the compiler, and so the
// baselines too, try [Program.Share].
const MaxSharedOperands = 1 << 19
