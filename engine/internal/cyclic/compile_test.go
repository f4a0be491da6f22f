package cyclic

import (
	"bytes"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/circulant"
	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
)

func TestMain(m *testing.M) { jittest.Main(m) }

// A testCode has a triangular base matrix: the last term of each row is a new block.
type testCode struct {
	base   *circulant.Base
	labels Labels
}

// randomCode returns a code whose message is its first blocks, in order.
func randomCode(rng *rand.Rand, z, blocks, rows int, accumulated bool) testCode {
	c := testCode{base: &circulant.Base{Size: z, Blocks: blocks + rows, Accumulated: accumulated}}
	for i := range rows {
		readable, own := blocks+i, term{Block: int32(blocks + i), Shift: rng.Int32N(int32(z))}
		if accumulated {
			readable, own.Shift = blocks, 0
		}
		var row []term
		for _, block := range slices.Sorted(slices.Values(rng.Perm(readable)[:min(readable, rng.IntN(7))])) {
			row = append(row, term{Block: int32(block), Shift: rng.Int32N(int32(z)) * min(rng.Int32N(4), 1)})
		}
		c.base.Rows = append(c.base.Rows, append(row, own))
	}
	for column := range blocks * z {
		c.labels.Message = append(c.labels.Message, column)
	}
	return c
}

// relabel shortens and punctures a few ranges, and may swap two parts of the message.
// The ranges start and end at multiples of unit.
func (c *testCode) relabel(rng *rand.Rand, unit int) {
	within := func(n int) (from, to int) {
		from = rng.IntN(n) / unit * unit
		return from, from + rng.IntN(n-from)>>rng.IntN(3)/unit*unit
	}
	l, n := &c.labels, c.base.Blocks*c.base.Size
	from, to := within(len(l.Message))
	l.Shortened = slices.Clone(l.Message[from:to])
	l.Message = slices.Delete(l.Message, from, to)
	if from, _ = within(len(l.Message)); rng.IntN(2) == 0 {
		l.Message = slices.Concat(l.Message[from:], l.Message[:from])
	}
	punctured, shortened := make([]bool, n), indexes.Set(n, l.Shortened)
	for range 3 {
		for from, to = within(n); from < to; from++ {
			punctured[from] = !shortened[from]
		}
	}
	for column, is := range punctured {
		if is {
			l.Punctured = append(l.Punctured, column)
		}
	}
}

// codewords solves the checks one bit at a time, for 64 messages. Each has a lane of the words.
func (c testCode) codewords(messages []byte) []byte {
	z, q := c.base.Size, len(c.base.Rows)
	words, size := make([]uint64, c.base.Blocks*z), len(messages)/64
	for i, column := range c.labels.Message {
		for lane := range 64 {
			words[column] |= uint64(messages[lane*size+i/8]>>(7-i%8)&1) << lane
		}
	}
	for _, row := range c.base.Rows {
		for t := range z {
			column := func(x term) int { return int(x.Block)*z + (t+int(x.Shift))%z }
			for _, x := range row[:len(row)-1] {
				words[column(row[len(row)-1])] ^= words[column(x)]
			}
		}
	}
	if parity := words[len(words)-q*z:]; c.base.Accumulated {
		blocks, sum := slices.Clone(parity), uint64(0)
		for i := range parity {
			sum ^= blocks[i%q*z+i/q]
			parity[i] = sum
		}
	}
	unsent := indexes.Set(len(words), slices.Concat(c.labels.Shortened, c.labels.Punctured))
	size = bytesOf(len(words) - len(c.labels.Shortened) - len(c.labels.Punctured))
	packed, i := make([]byte, 64*size), 0
	for column, word := range words {
		if !unsent[column] {
			for ; word != 0; word &= word - 1 {
				packed[bits.TrailingZeros64(word)*size+i/8] |= 0x80 >> (i % 8)
			}
			i++
		}
	}
	return packed
}

// wantLowerings runs every lowering for every target, as a listing and where possible as
// machine code, with guard pages on either side. It counts them by name.
func (c testCode) wantLowerings(t *testing.T, rng *rand.Rand, ran map[string]int) {
	t.Helper()
	const turns, mostRows = 2, 32
	_, r := plan(asm.Kernel{}, c.base, c.labels)
	messages := make([]byte, turns*mostRows*r.messageBytes)
	for i := range messages {
		messages[i] = byte(rng.Uint32())
	}
	want := c.codewords(messages)
	inAtStart, outAtStart := guard.AtStart(t, len(messages)), guard.AtStart(t, len(want))
	inAtEnd, outAtEnd := guard.AtEnd(t, len(messages)), guard.AtEnd(t, len(want))
	for _, target := range jittest.Targets {
		for _, l := range r.lowerings(target) {
			ran[l.name]++
			n, k := turns*l.rows*r.codewordBytes, turns*l.rows*r.messageBytes
			check := func(stage string, runner jit.Runner, out, in []byte) {
				buffers := [][]byte{out, in}
				if l.prefetches {
					buffers = append(buffers, out, in)
				}
				copy(in, messages)
				copy(out, bytes.Repeat([]byte{0x5a}, n))
				if err := runner.Run(turns, buffers...); err != nil || !bytes.Equal(out, want[:n]) {
					t.Fatalf("Z = %d, %d of %d blocks are parity: %s, %s for %+v, gives wrong codewords; error %v", c.base.Size, len(c.base.Rows), c.base.Blocks, l.name, stage, target, err)
				}
			}
			listing := l.lower(target, l.turn)
			if code, err := listing.Compile(); err == nil {
				check("compiled", code, outAtStart[:n], inAtStart[:k])
				check("compiled", code, outAtEnd[len(want)-n:], inAtEnd[len(messages)-k:])
			} else {
				check("evaluated", listing, outAtStart[:n], inAtStart[:k])
			}
		}
	}
}

// sample returns all values, or with -short every so many.
func sample(values []int, every int) (some []int) {
	for i, v := range values {
		if !testing.Short() || i%every == 0 {
			some = append(some, v)
		}
	}
	return some
}

// wantEveryLabelling tries a code as it is, cut at bytes, and cut anywhere.
func wantEveryLabelling(t *testing.T, rng *rand.Rand, ran map[string]int, code func() testCode) {
	t.Helper()
	for _, unit := range []int{0, 8, 1} {
		c := code()
		if unit > 0 {
			c.relabel(rng, unit)
		}
		c.wantLowerings(t, rng, ran)
	}
}

func TestLoweringsAtEverySize(t *testing.T) {
	t.Parallel()
	var sizes []int
	for z := 2; z <= vectorBits+9; z++ {
		sizes = append(sizes, z)
	}
	rng, ran := rand.New(rand.NewPCG(23, 1)), map[string]int{}
	for _, z := range append(sample(sizes, 29), 512, 1031) {
		wantEveryLabelling(t, rng, ran, func() testCode { return randomCode(rng, z, 1+rng.IntN(3+400/z), 1+rng.IntN(3+200/z), false) })
	}
	if len(ran) != 6 {
		t.Errorf("the lowerings that ran are %v, want all six", ran)
	}
}

func TestLoweringsOfAccumulators(t *testing.T) {
	t.Parallel()
	// The rows of the base matrices of DVB-S2 and T2, with normal and short frames.
	standard := []int{135, 120, 108, 90, 72, 60, 45, 36, 30, 20, 18, 27, 25, 15, 12, 10, 8, 5}
	rng, ran := rand.New(rand.NewPCG(23, 2)), map[string]int{}
	codes := 0
	try := func(z, rows int) {
		wantEveryLabelling(t, rng, ran, func() testCode { codes++; return randomCode(rng, z, 1+rng.IntN(12), rows, true) })
	}
	for _, rows := range sample(standard, 8) {
		try(360, rows)
	}
	for _, rows := range sample([]int{1, 2, 3, 4, 6, 7, 9, 16, 17, 33, 63, 64, 65, 129, 257, maxStairRows}, 5) {
		for _, z := range []int{2 + rng.IntN(8), 2 + rng.IntN(vectorBits-spreadBits-1), 8 + 8*rng.IntN(vectorBits/8)} {
			try(z, rows)
		}
	}
	if ran["blockwise"] != codes {
		t.Errorf("%d of %d codes were lowered", ran["blockwise"], codes)
	}
}
