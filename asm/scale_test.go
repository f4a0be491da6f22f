package asm

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
)

// times multiplies in GF(256) by shifting and adding, with no table.
func times(a, b byte) (product byte) {
	for ; b != 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ a>>7*0x1d
	}
	return product
}

// everyKernel yields each kernel under a name, and again without GFNI if it uses that.
func everyKernel(yield func(string, Kernel) bool) {
	for _, k := range Kernels() {
		if k.gfni && !yield(k.Name()+"+gfni", k) || !yield(k.Name(), Kernel{isa: k.isa}) {
			return
		}
	}
}

// qemu does not run GFNI, so this follows the definition of GF2P8AFFINEQB in Intel's manual.
func TestBitMatrices(t *testing.T) {
	for c, matrix := range bitMatrices {
		for x := range 256 {
			var got byte
			for i := range 8 {
				got |= byte(bits.OnesCount8(byte(matrix>>(8*(7-i)))&byte(x))&1) << i
			}
			if want := times(byte(c), byte(x)); got != want {
				t.Fatalf("%d·%d = %d, want %d", c, x, got, want)
			}
		}
	}
}

func TestEveryProduct(t *testing.T) {
	all := make([]byte, 256+7)
	for x := range all {
		all[x] = byte(x)
	}
	for name, k := range everyKernel {
		for c := range 256 {
			scaled, added := slices.Clone(all), slices.Clone(all)
			k.Scale(scaled, byte(c))
			k.AddScaled(added, all, byte(c))
			for i, x := range all {
				if want := times(byte(c), x); scaled[i] != want || added[i] != want^x {
					t.Fatalf("%s: %d·%d gives %d and %d, want %d", name, c, x, scaled[i], added[i]^x, want)
				}
			}
		}
	}
}

func TestAddScaledRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	shapes := [][2]int{{4096 + 100, 2}, {64, 1100}}
	for size := 0; size < 1100; size += 1 + size/12 {
		shapes = append(shapes, [2]int{size, 1 + rng.IntN(5)}, [2]int{size &^ 31, 1 + rng.IntN(5)})
	}
	dstRoom, rowsRoom := guard.Pages(t, 5000), guard.Pages(t, 1<<17)
	for i, shape := range shapes {
		size, count := shape[0], shape[1]
		stride := size + rng.IntN(40)
		dst, rows := dstRoom[:size], rowsRoom[:(count-1)*stride+size]
		if i%3 > 0 {
			dst, rows = dstRoom[len(dstRoom)-len(dst):], rowsRoom[len(rowsRoom)-len(rows):]
		}
		copy(rows, noise(rng, len(rows)))
		before, scales := noise(rng, size), noise(rng, count)
		want := slices.Clone(before)
		for row, scale := range scales {
			for at := range want {
				want[at] ^= times(scale, rows[row*stride+at])
			}
		}
		for name, k := range everyKernel {
			copy(dst, before)
			if k.AddScaledRows(dst, rows, stride, scales); !bytes.Equal(dst, want) {
				t.Fatalf("%s: wrong sum of %d rows of %d bytes", name, count, size)
			}
		}
	}
}

func TestAddScaledRowsKeepsInBounds(t *testing.T) {
	room := make([]byte, 1000)
	for _, c := range [][3]int{{31, 0, 1}, {63, 32, 2}, {100, -1, 2}, {100, math.MaxInt/2 + 1, 5}} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%d rows, %d apart, were taken from %d bytes", c[2], c[1], c[0])
				}
			}()
			Kernels()[0].AddScaledRows(make([]byte, 32), room[:c[0]], c[1], make([]byte, c[2]))
		}()
	}
}

func TestAddToRows(t *testing.T) {
	const count, longest = 5, 2*mostBytes + 77
	rng := rand.New(rand.NewPCG(6, 6))
	memory, source := guard.Pages(t, count*(longest+64)), guard.Pages(t, longest)
	for _, size := range []int{0, 1, 31, 32, 33, 96, 255, 256, 511, 992, 1280, mostBytes, longest} {
		stride, src := size+rng.IntN(64), source[len(source)-size:]
		rows := memory[len(memory)-(count-1)*stride-size:]
		before, scales := noise(rng, len(rows)), noise(rng, rng.IntN(10))
		if size == 96 {
			scales = noise(rng, mostRows+3)
		}
		copy(src, noise(rng, size))
		want, which := slices.Clone(before), make([]int32, len(scales))
		for n := range scales {
			if which[n] = rng.Int32N(count); rng.IntN(2) == 0 {
				scales[n] = 1
			}
			for at, x := range src {
				want[int(which[n])*stride+at] ^= times(x, scales[n])
			}
		}
		for name, k := range everyKernel {
			copy(rows, before)
			if k.AddToRows(rows, stride, which, src, scales); !bytes.Equal(rows, want) {
				t.Fatalf("%s: wrong sums of %d bytes in rows %v", name, size, which)
			}
		}
	}
}

func TestAddToRowsKeepsInBounds(t *testing.T) {
	rows, src := make([]byte, 127), bytes.Repeat([]byte{1}, 64)
	for name, which := range map[string][]int32{"short row": {0, 1}, "negative row": {0, -1}, "too few scales": {0, 0, 0}} {
		func() {
			defer func() {
				if recover() == nil || rows[0] != 0 {
					t.Errorf("%s: no panic, or a row was written first", name)
				}
			}()
			Kernels()[0].AddToRows(rows, 64, which, src, []byte{1, 2})
		}()
	}
}

func BenchmarkAddScaled(b *testing.B) {
	for _, size := range []int{32, 128, 1280} {
		b.Run(fmt.Sprint("size=", size), func(b *testing.B) {
			k, dst, src := Kernels()[0], Aligned(size), Aligned(size)
			for b.Loop() {
				k.AddScaled(dst, src, 7)
			}
		})
	}
}

func BenchmarkAddScaledRows(b *testing.B) {
	for name, k := range everyKernel {
		for _, size := range []int{32, 128, 480} {
			for _, count := range []int{1, 50} {
				b.Run(fmt.Sprintf("kernel=%s/size=%d/rows=%d", name, size, count), func(b *testing.B) {
					dst, rows, scales := Aligned(size), Aligned(size*count), noise(rand.New(rand.NewPCG(7, 7)), count)
					b.SetBytes(int64(len(rows)))
					for b.Loop() {
						k.AddScaledRows(dst, rows, size, scales)
					}
				})
			}
		}
	}
}
