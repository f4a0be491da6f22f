package storage

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/weighted"
)

// areIndependent eliminates on some columns of a small matrix.
func areIndependent(h *weighted.Matrix, columns uint) bool {
	basis := make(map[int][]byte)
next:
	for ; columns != 0; columns &= columns - 1 {
		v := make([]byte, h.Rows())
		for row := range v {
			v[row] = h.At(row, bits.TrailingZeros(columns))
		}
		for row := range v {
			if v[row] == 0 {
				continue
			}
			if basis[row] == nil {
				basis[row] = v
				continue next
			}
			factor := gf256.Div(v[row], basis[row][row])
			for i, entry := range basis[row] {
				v[i] ^= gf256.Mul(entry, factor)
			}
		}
		return false
	}
	return true
}

// With only two values, both dependent and independent stopping sets are common.
func TestWeightedGuaranteedMatchesBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	seen := map[int]bool{}
	for trial := range 600 {
		if testing.Short() && trial == 60 {
			return
		}
		m := 3 + rng.IntN(5)
		columns, coefficients := make([][]int32, m+1+rng.IntN(4)), [][]byte{}
		for j := range columns {
			var entries []byte
			for row := range int32(m) {
				if rng.IntN(2) == 0 || len(entries) == 0 && int(row) == m-1 {
					// Rows 32 apart also fall together when they are folded.
					columns[j], entries = append(columns[j], 32*row), append(entries, byte(1+rng.IntN(2)))
				}
			}
			coefficients = append(coefficients, entries)
		}
		h := weighted.New(graph(columns, 32*m), coefficients)
		want := m
		for set := uint(1); set < 1<<len(columns); set++ {
			if size := bits.OnesCount(set); size <= want && !areIndependent(h, set) {
				want = size - 1
			}
		}
		seen[want] = true
		if got := guaranteedGF256(h, searchStepsGF256); got != want {
			t.Fatalf("trial %d: guaranteed %d losses, and brute force says %d", trial, got, want)
		}
		if got := guaranteedGF256(h, 500); got > want {
			t.Fatalf("trial %d: a search that was cut short guaranteed %d losses, of %d", trial, got, want)
		}
	}
	if len(seen) < 5 {
		t.Errorf("the trials cover only the guarantees %v", seen)
	}
}

func TestVersion2GuaranteesFive(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second or two")
	}
	for _, shape := range []storageShape{{100, 20}, {103, 19}, {200, 50}, {128, 128}, {1000, 200}} {
		if got := guaranteedGF256(New(2, shape.data, shape.parity).H(), searchStepsGF256/5); got < 5 {
			t.Errorf("%v: guarantees %d", shape, got)
		}
	}
}

// With two data shards, the lightest codeword can be found by trying each direction.
func TestRepeatedGuaranteeIsSound(t *testing.T) {
	for _, parity := range []int{255, 256, 508, 509, 1000} {
		c := New(2, 2, parity)
		lightest := 1 + parity // of the message (0, 1), since no entry is zero
		for second := range 256 {
			weight := 1 + min(second, 1)
			for _, row := range c.Generator {
				if row[0] != gf256.Mul(row[1], byte(second)) {
					weight++
				}
			}
			lightest = min(lightest, weight)
		}
		if got := c.Guaranteed(); got >= lightest || got < lightest-3 {
			t.Errorf("2+%d: guarantees %d, and the lightest codeword has weight %d", parity, got, lightest)
		}
	}
}

func BenchmarkVersion2Guaranteed(b *testing.B) {
	for _, shape := range []storageShape{{100, 20}, {200, 50}, {128, 128}, {1000, 200}, {1000, 8}, {1000, 2000}, {2500, 500}, {10000, 2000}} {
		b.Run("shape="+shape.String(), func(b *testing.B) {
			losses := 0
			for b.Loop() {
				losses = New(2, shape.data, shape.parity).Guaranteed()
			}
			b.ReportMetric(float64(losses), "losses")
		})
	}
}
