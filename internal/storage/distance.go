package storage

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/schedule/tanner"
)

// A loss can be repaired unless some nonzero codeword lies wholly within it. So
// any t losses can be repaired if no codeword has weight t or less, and the
// functions here prove that by trying everything that could be one.

const (
	// searchSteps bounds the search for light codewords to some tenths of a
	// second. It counts steps and not time, so every machine proves the same.
	searchSteps = 160_000_000

	// mostEnumerated is the most data shards for which the weight of every codeword is found.
	mostEnumerated = 20
)

// Guaranteed returns a number t for which it has proved that any t columns of a
// binary matrix are independent. It is the greatest such number unless the search ran out of steps.
func Guaranteed(h *tanner.Graph) int { return guaranteedWithin(h, searchSteps) }

// guaranteedByEnumeration is Guaranteed for a binary storage code with few data shards. Its
// distance may be far too great to search for, but its codewords are few.
func guaranteedByEnumeration(h *tanner.Graph, data int) int {
	parity := h.Checks()
	// Shard j is the sum of the data shards in the set sums[j].
	sums := make([]uint32, data+parity)
	for j := range data {
		sums[j] = 1 << j
	}
	for i := range parity {
		var sum uint32
		for _, shard := range h.Check(i) {
			sum ^= sums[shard]
		}
		sums[solvedBy(h, data, i)] = sum
	}
	return leastWeight(sums, data) - 1
}

// leastWeight returns the distance of the code whose bit j is the sum of those
// of the k message bits that are set in sums[j].
func leastWeight(sums []uint32, k int) int {
	// The Walsh–Hadamard transform turns the count of each sum into, for each
	// message, its codeword's zeros less its ones.
	excess := make([]int32, 1<<k)
	for _, sum := range sums {
		excess[sum]++
	}
	for half := 1; half < len(excess); half *= 2 {
		for block := range slices.Chunk(excess, 2*half) {
			for i, low := range block[:half] {
				high := block[half+i]
				block[i], block[half+i] = low+high, low-high
			}
		}
	}
	return (len(sums) - int(slices.Max(excess[1:]))) / 2
}

func guaranteedWithin(h *tanner.Graph, steps int) int {
	lightest, heaviest, allOdd := h.Checks(), 0, true
	for j := range h.Bits() {
		weight := len(h.Bit(j))
		lightest, heaviest, allOdd = min(lightest, weight), max(heaviest, weight), allOdd && weight%2 == 1
	}
	if lightest == 0 {
		return 0
	}
	if hasEqualColumns(h) {
		return 1
	}
	s := newCodewordSearch(h, heaviest, steps)
	first, stride := 3, 1
	if allOdd {
		// An odd number of odd columns has an odd number of ones, which cannot cancel.
		first, stride = 4, 2
	}
	return s.prove(first, stride, func(check, weight int) bool { return s.tryColumns(check, 0, weight) })
}

func hasEqualColumns(h *tanner.Graph) bool {
	columns := make([][]int32, h.Bits())
	for j := range columns {
		columns[j] = h.Bit(j)
	}
	slices.SortFunc(columns, slices.Compare)
	return len(slices.CompactFunc(columns, slices.Equal)) < h.Bits()
}

// A codewordSearch grows a set of columns towards a codeword. While the set
// fails some check, any codeword that holds the set holds another column of that
// check, so those are the only ones to try.
type codewordSearch struct {
	search
	heaviest int // column weight

	touched []int32 // the checks of each column in the set
	fails   []uint8 // per check: 1 if the set fails it

	// The checks of each column and the failed ones, folded into 64 by XOR. Folding
	// never adds ones, so most columns can be turned down by these alone.
	folded      []uint64
	foldedFails uint64
	endings     filter // the folded checks that one column or none could mend
}

func newCodewordSearch(h *tanner.Graph, heaviest, steps int) *codewordSearch {
	s := &codewordSearch{
		search: newSearch(h, steps), heaviest: heaviest,
		fails:  make([]uint8, h.Checks()),
		folded: make([]uint64, h.Bits()),
	}
	for i := range h.Checks() {
		for _, column := range h.Check(i) {
			s.folded[column] ^= 1 << (i % 64)
		}
	}
	s.endings = newFilter(append(s.folded, 0))
	return s
}

// A filter is a set that may also claim to hold a few numbers that it does not.
type filter struct {
	bits  []uint64
	shift int
}

func newFilter(members []uint64) filter {
	size := bits.Len(uint(len(members)))
	f := filter{make([]uint64, 1<<size), 64 - size - 6}
	for _, member := range members {
		at := f.place(member)
		f.bits[at/64] |= 1 << (at % 64)
	}
	return f
}

func (f filter) place(x uint64) uint64 { return x * 0x9e3779b97f4a7c15 >> (f.shift & 63) }

func (f filter) mayHold(x uint64) bool {
	at := f.place(x)
	return f.bits[at/64]>>(at%64)&1 != 0
}

// tryColumns adds each column of a check in turn to the set, which fails the
// given number of checks and has room for more columns. It returns false if that
// leads to a codeword, or if the steps run out.
func (s *codewordSearch) tryColumns(check, failed, room int) bool {
	if s.steps -= 1 + len(s.h.Check(check)); s.steps < 0 {
		return false
	}
	mendable := (room - 1) * s.heaviest // by the columns after this one
	for _, column := range s.h.Check(check) {
		left := s.foldedFails ^ s.folded[column]
		if bits.OnesCount64(left) > mendable || room == 2 && !s.endings.mayHold(left) || s.barred[column] {
			continue
		}
		checks := s.h.Bit(int(column))
		nowFailed := failed + len(checks)
		for _, i := range checks {
			nowFailed -= 2 * int(s.fails[i])
		}
		if s.steps -= len(checks); nowFailed == 0 {
			return false
		}
		if nowFailed > mendable {
			continue
		}

		s.bar(column)
		barred := len(s.trail)
		s.touched = append(s.touched, checks...)
		s.flip(column)
		if !s.tryColumns(s.narrowestFailed(), nowFailed, room-1) {
			return false
		}
		s.flip(column)
		s.touched = s.touched[:len(s.touched)-len(checks)]
		s.unbar(barred)
	}
	return true
}

// narrowestFailed returns the failed check that leaves the fewest columns to try.
func (s *codewordSearch) narrowestFailed() int {
	// One number ranks the checks, failed ones first, and names them: branches
	// would be mispredicted here, where much of the time goes.
	best := uint64(math.MaxUint64)
	for _, i := range s.touched {
		best = min(best, uint64(s.fails[i]^1)<<63|uint64(s.open[i])<<32|uint64(i))
	}
	s.steps -= len(s.touched)
	return int(uint32(best))
}

func (s *codewordSearch) flip(column int32) {
	s.foldedFails ^= s.folded[column]
	for _, i := range s.h.Bit(int(column)) {
		s.fails[i] ^= 1
	}
}
