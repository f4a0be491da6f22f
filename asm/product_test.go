package asm

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
)

func TestMultiply(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	cases := [][3]int{{0, 2, 100}, {3, 0, 100}, {2, 2, 0}, {33, 5, 4096 + 65}, {13, 2, 16384 + 65}, {40, 21, 200}}
	for outputs := 1; outputs <= 10; outputs++ {
		cases = append(cases, [3]int{13 + outputs, outputs, 721})
	}
	for size := 1; size < 600; size += 1 + size/30 {
		cases = append(cases, [3]int{1 + rng.IntN(20), 1 + rng.IntN(12), size})
	}
	for n, c := range cases {
		inputs, outputs, size := c[0], c[1], c[2]
		t.Run("", func(t *testing.T) {
			random := func(size int) []byte {
				b := []func(testing.TB, int) []byte{guard.AtEnd, guard.AtStart}[n%2](t, size)
				for i := range b {
					b[i] = byte(rng.Uint32())
				}
				return b
			}
			in, out, want, factors := make([][]byte, inputs), make([][]byte, outputs), make([][]byte, outputs), random(inputs*outputs)
			for j := range in {
				in[j] = random(size)
			}
			for i := range want {
				want[i] = make([]byte, size)
				for j, input := range in {
					for at, x := range input {
						want[i][at] ^= times(factors[j*outputs+i], x)
					}
				}
			}
			for name, k := range everyKernel {
				for _, cold := range []bool{false, true} {
					for i := range out {
						out[i] = random(size)
					}
					if cold && outputs > 0 {
						k.multiply(out, in, factors, true)
					} else {
						k.multiplyShards(out, in, factors)
					}
					if !slices.EqualFunc(out, want, bytes.Equal) {
						t.Fatalf("%s, cold %v: %d outputs from %d inputs of %d bytes are wrong", name, cold, outputs, inputs, size)
					}
				}
			}
		})
	}
}

func TestMultiplyRefusesMismatchedArguments(t *testing.T) {
	long, short := make([]byte, 256), make([]byte, 255)
	for name, c := range map[string]struct {
		out, in [][]byte
		factors int
	}{
		"short input":     {[][]byte{long}, [][]byte{short}, 1},
		"short output":    {[][]byte{long, short}, [][]byte{long}, 2},
		"too few factors": {[][]byte{long}, [][]byte{long, long}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			Kernels()[0].multiplyShards(c.out, c.in, make([]byte, c.factors))
		})
	}
}
