package asm

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
)

// A transposeCase is rows of bits and the words that they belong in.
type transposeCase struct {
	positions           []int
	width, stride, rows int
}

func (c transposeCase) String() string {
	return fmt.Sprintf("%d rows of %d bits, %d bytes apart, in words of %d bytes", c.rows, len(c.positions), c.stride, c.width)
}

// randomTransposeCase favours the sizes at which a pass changes its course.
func randomTransposeCase(rng *rand.Rand) transposeCase {
	near := func(step, limit int) int {
		if rng.IntN(3) == 0 {
			return rng.IntN(limit + 1)
		}
		return min(max(step*rng.IntN(limit/step+1)+rng.IntN(3)-1, 0), limit)
	}
	c := transposeCase{width: []int{8, 8, 8, 16, 24, 32, 64, 64, 96, 128}[rng.IntN(10)]}
	c.rows = near(8<<rng.IntN(7), 8*c.width)
	bits := near(8<<rng.IntN(7), 40<<rng.IntN(9))
	c.rows = min(c.rows, 2_000_000/max(bits, 1)) // The bit loop is slow.
	if c.width%64 == 0 && rng.IntN(3) == 0 {
		c.rows, bits = min(squareBits+near(squareBits, squareBits), 8*c.width), near(squareBits, (2*blockSquares+1)*squareBits)
	}
	c.stride = max((bits+7)/8, 1) + rng.IntN(2)*rng.IntN(80)
	skip := rng.IntN(2) * rng.IntN(9)
	for i := range bits {
		c.positions = append(c.positions, skip+i)
	}
	switch rng.IntN(3) {
	case 0:
		c.positions = rng.Perm(bits + skip)[:bits]
	case 1: // consecutive but for one gap
		for i := rng.IntN(bits + 1); i < bits; i++ {
			c.positions[i]++
		}
	}
	return c
}

func TestTransposesAgainstBitLoop(t *testing.T) {
	cases := 500
	if testing.Short() {
		cases = 40
	}
	for _, k := range Kernels() {
		t.Run(k.Name(), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			noise := rand.NewChaCha8([32]byte{})
			// Buffers are cut from either end of these, so every size has another alignment.
			wordSpace, packedSpace := guard.Pages(t, 3<<19), guard.Pages(t, 3<<19)
			for range cases {
				c := randomTransposeCase(rng)
				columns, err := k.Columns(c.positions, c.width)
				if err != nil {
					t.Fatal(err)
				}
				wordBytes := columns.size + rng.IntN(2)*rng.IntN(64)
				packedBytes := max((c.rows-1)*c.stride+(len(c.positions)+7)/8, 0)
				words, packed := wordSpace[len(wordSpace)-wordBytes:], packedSpace[len(packedSpace)-packedBytes:]
				if rng.IntN(4) == 0 {
					words, packed = wordSpace[:wordBytes], packedSpace[:packedBytes]
				}
				for _, test := range []func(*testing.T, *Columns, []byte, []byte){c.testToLanes, c.testFromLanes, c.testDrain} {
					noise.Read(words)
					noise.Read(packed)
					test(t, columns, words, packed)
				}
			}
		})
	}
}

func (c transposeCase) testToLanes(t *testing.T, columns *Columns, words, packed []byte) {
	want, input := bytes.Clone(words), bytes.Clone(packed)
	for i, position := range c.positions {
		word := want[position*c.width:][:c.width]
		clear(word)
		for r := range c.rows {
			word[r/8] |= packed[r*c.stride+i/8] >> (7 - i%8) & 1 << (r % 8)
		}
	}
	if err := columns.ToLanes(words, packed, c.stride, c.rows); err != nil {
		t.Fatalf("ToLanes of %v: %v", c, err)
	}
	if !bytes.Equal(words, want) || !bytes.Equal(packed, input) {
		t.Fatalf("ToLanes of %v: wrong words, or the rows were changed", c)
	}
}

func (c transposeCase) testFromLanes(t *testing.T, columns *Columns, words, packed []byte) {
	before, input := bytes.Clone(packed), bytes.Clone(words)
	if err := columns.FromLanes(packed, words, c.stride, c.rows); err != nil {
		t.Fatalf("FromLanes of %v: %v", c, err)
	}
	if !c.holdsRows(packed, before, input) || !bytes.Equal(words, input) {
		t.Fatalf("FromLanes of %v: wrong rows, or the words were changed", c)
	}
}

func (c transposeCase) testDrain(t *testing.T, columns *Columns, words, packed []byte) {
	before, input := bytes.Clone(packed), bytes.Clone(words)
	if err := columns.Drain(packed, words, c.stride, c.rows); err != nil {
		t.Fatalf("Drain of %v: %v", c, err)
	}
	for _, position := range c.positions {
		copy(words[position*c.width:][:c.width], input[position*c.width:])
	}
	if !c.holdsRows(packed, before, input) || !bytes.Equal(words, input) {
		t.Fatalf("Drain of %v: wrong rows, or other columns were changed", c)
	}
}

// holdsRows reports whether packed has the lanes of words, and is as before
// wherever it must be. It overwrites before.
func (c transposeCase) holdsRows(packed, before, words []byte) bool {
	rowBytes := (len(c.positions) + 7) / 8
	for r := range c.rows {
		row := before[r*c.stride:]
		copy(row[:min(rowBytes+63, c.stride, len(row))], packed[r*c.stride:]) // what it may overwrite
		clear(row[:rowBytes])
		for i, position := range c.positions {
			row[i/8] |= words[position*c.width+r/8] >> (r % 8) & 1 << (7 - i%8)
		}
	}
	return bytes.Equal(packed, before)
}

func TestCopyRows(t *testing.T) {
	noise := rand.NewChaCha8([32]byte{})
	dstSpace, srcSpace := guard.AtEnd(t, 1<<20), guard.AtEnd(t, 1<<20)
	shapes := [][2]int{{2100, 33}, {3, 100_000}, {2, 300_000}} // more than one call takes
	for size := range 200 {
		shapes = append(shapes, [2]int{1 + size%3, size})
	}
	for _, k := range Kernels() {
		for _, shape := range shapes {
			rows, size := shape[0], shape[1]
			dstStride, srcStride := size+1+size%5, size+1
			dst, src := dstSpace[len(dstSpace)-size-(rows-1)*dstStride:], srcSpace[len(srcSpace)-size-(rows-1)*srcStride:]
			noise.Read(dst)
			noise.Read(src)
			want := bytes.Clone(dst)
			for r := range rows {
				copy(want[r*dstStride:][:size], src[r*srcStride:])
			}
			if err := k.CopyRows(dst, src, dstStride, srcStride, rows, size); err != nil || !bytes.Equal(dst, want) {
				t.Fatalf("%s: %d rows of %d bytes: wrong bytes, or error %v", k.Name(), rows, size, err)
			}
			if size > 0 && (k.CopyRows(dst[1:], src, dstStride, srcStride, rows, size) == nil || k.CopyRows(dst, src[1:], dstStride, srcStride, rows, size) == nil) {
				t.Fatalf("%s: %d rows of %d bytes: a short buffer was taken", k.Name(), rows, size)
			}
		}
	}
}

func TestTransposesRefuseWhatDoesNotFit(t *testing.T) {
	for _, k := range Kernels() {
		for _, width := range []int{-8, 0, 4, 12, math.MaxInt &^ 7} {
			if _, err := k.Columns([]int{0}, width); err == nil {
				t.Errorf("%s: width %d was taken", k.Name(), width)
			}
		}
		for _, position := range []int{-1, 1 << 26, math.MaxInt} {
			if _, err := k.Columns([]int{position}, 64); err == nil {
				t.Errorf("%s: column %d was taken", k.Name(), position)
			}
		}
		if _, err := k.Columns([]int{3, 1, 3}, 64); err == nil {
			t.Errorf("%s: a repeated column was taken", k.Name())
		}
		columns, err := k.Columns([]int{0, 1, 2, 3, 4, 5, 6, 7, 9}, 8)
		if err != nil {
			t.Fatal(err)
		}
		for name, c := range map[string]struct {
			columns                     *Columns
			words, packed, stride, rows int
		}{
			"nil":           {nil, 80, 128, 2, 64},
			"zero":          {new(Columns), 80, 128, 2, 64},
			"short words":   {columns, 79, 128, 2, 64},
			"short rows":    {columns, 80, 127, 2, 64},
			"short row":     {columns, 80, 1, 2, 1},
			"too many rows": {columns, 80, 130, 2, 65},
			"negative rows": {columns, 80, 128, 2, -1},
			"short stride":  {columns, 80, 128, 1, 64},
			"huge stride":   {columns, 80, 128, math.MaxInt/2 + 1, 5},
		} {
			words, packed := make([]byte, c.words), make([]byte, c.packed)
			if c.columns.ToLanes(words, packed, c.stride, c.rows) == nil || c.columns.FromLanes(packed, words, c.stride, c.rows) == nil {
				t.Errorf("%s: %s was taken", k.Name(), name)
			}
		}
	}
}

func BenchmarkTranspose(b *testing.B) {
	for _, k := range Kernels() {
		for _, bits := range []int{504, 4000} {
			positions := make([]int, bits)
			for i := range positions {
				positions[i] = i
			}
			for _, width := range []int{8, 32, 64, 256} {
				columns, err := k.Columns(positions, width)
				if err != nil {
					b.Fatal(err)
				}
				words, packed := make([]byte, bits*width), make([]byte, bits*width)
				run := func(direction string, transpose func(dst, src []byte, stride, rows int) error, dst, src []byte) {
					b.Run(fmt.Sprintf("kernel=%s/bits=%d/lanes=%d/to=%s", k.Name(), bits, 8*width, direction), func(b *testing.B) {
						b.SetBytes(int64(len(src)))
						for b.Loop() {
							if err := transpose(dst, src, bits/8, 8*width); err != nil {
								b.Fatal(err)
							}
						}
					})
				}
				run("lanes", columns.ToLanes, words, packed)
				run("rows", columns.FromLanes, packed, words)
				run("rows,draining", columns.Drain, packed, words)
			}
		}
	}
}
