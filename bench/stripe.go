package bench

import (
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/ldpc/ldpc/asm"
)

// A stripe is the buffers of one shape and size. Every codec works on the same
// data shards, and on the parity shards of its kind.
type stripe struct {
	Shape
	size, stride int // of a shard, and from one to the next
	memory       []byte
	data         [][]byte
	parity       map[parityKind][][]byte
	dataSum      uint32 // of the data
	random       *rand.ChaCha8
}

// shardBytes is the memory of a stripe with so many sets of parity.
func (s Shape) shardBytes(stride, kinds int) float64 {
	return (float64(s.Data) + float64(kinds)*float64(s.Parity)) * float64(stride)
}

// workBytes estimates what a race on a stripe takes beside its shards.
func (s Shape) workBytes(size int) float64 {
	// Leopard works on up to four buffers for each shard, of 4 KiB in a wide stripe,
	// and our matrix and programs take some 4 KiB for each.
	perShard := 4*min(float64(size), 4096) + 4096
	copied := float64(min(s.Data, s.Parity)) * float64(size) // a check keeps the lost data
	return copied + (float64(s.Data)+float64(s.Parity))*perShard
}

// newStripe lays a stripe at the start of memory, with its sets of parity after the data.
func newStripe(memory []byte, shape Shape, size, stride int, kinds []parityKind) *stripe {
	s := &stripe{Shape: shape, size: size, stride: stride, memory: memory, parity: map[parityKind][][]byte{}, random: newRandom()}
	all := s.cut(shape.Data + len(kinds)*shape.Parity)
	s.data = all[:shape.Data]
	for i, kind := range kinds {
		s.parity[kind] = all[shape.Data+i*shape.Parity:][:shape.Parity]
	}
	s.scramble(s.data)
	s.dataSum = checksum(s.data)
	return s
}

// cut returns the first so many shards of the memory.
func (s *stripe) cut(count int) [][]byte {
	shards := make([][]byte, count)
	for i := range shards {
		shards[i] = s.memory[i*s.stride:][:s.size:s.size]
	}
	return shards
}

// scramble fills shards with random bytes.
func (s *stripe) scramble(shards [][]byte) {
	for _, shard := range shards {
		s.random.Read(shard)
	}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(shards [][]byte) (sum uint32) {
	for _, shard := range shards {
		sum = crc32.Update(sum, castagnoli, shard)
	}
	return sum
}

func (s *stripe) checkData() error {
	if checksum(s.data) != s.dataSum {
		return errors.New("the data shards have changed")
	}
	return nil
}

// dataAmong returns how many of the lost shards, which are in rising order, hold data.
func (s *stripe) dataAmong(lost []int) int {
	count, _ := slices.BinarySearch(lost, s.Data)
	return count
}

// drawLoss returns count of the first so many shards, in rising order. At least
// one of them holds data, or there would be nothing to repair.
func (s *stripe) drawLoss(count, among int) []int {
	for {
		lost := rand.New(s.random).Perm(among)[:count]
		if slices.Sort(lost); lost[0] < s.Data {
			return lost
		}
	}
}

// A ring hands out stripes in turn. All contenders share one, so that each call gets the stripe
// that has been left alone for the longest.
type ring struct {
	shards [][]byte
	width  int // shards in a stripe
	at     int
}

// newRing cuts that many bytes of s's memory into whole stripes, or one if they hold none.
// The first has s's data, so encoding them changes none of that.
func (s *stripe) newRing(bytes int) *ring {
	width := s.Data + s.Parity
	return &ring{shards: s.cut(max(bytes/s.stride/width, 1) * width), width: width}
}

func (r *ring) next() [][]byte {
	if r.at += r.width; r.at == len(r.shards) {
		r.at = 0
	}
	return r.shards[r.at:][:r.width:r.width]
}

// An arena is the memory of one stripe after the other.
type arena struct{ memory []byte }

// get returns size bytes. They have all been written, since pages that were not can be one
// page of zeros that never leaves the cache.
func (a *arena) get(size int) []byte {
	if len(a.memory) != size {
		a.memory = nil
		runtime.GC() // the last stripe may have taken most of the memory
		a.memory = asm.Aligned(size)
		filled, _ := newRandom().Read(a.memory[:min(size, 1<<20)])
		for filled < size {
			filled += copy(a.memory[filled:], a.memory[:filled])
		}
	}
	return a.memory
}
