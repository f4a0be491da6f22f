package onepass

import (
	"bytes"
	"crypto/subtle"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
)

func stripe(t testing.TB, data, parity, size int) ([][]byte, []Pass) {
	memory := asm.Aligned((data + parity) * size)
	rand.NewChaCha8([32]byte{}).Read(memory)
	shards := slices.Collect(slices.Chunk(memory, size))
	passes, err := Passes(asm.Kernels()[0], data, parity)
	if err != nil {
		t.Fatal(err)
	}
	return shards, passes
}

func TestPasses(t *testing.T) {
	for _, c := range [][3]int{{10, 4, 64}, {3, 7, 5056}, {50, 1, 8192}} {
		k, m, size := c[0], c[1], c[2]
		shards, passes := stripe(t, k, m, size)
		for _, pass := range passes {
			for _, shard := range shards[k:] {
				copy(shard, shards[0])
			}
			if err := pass.Run(shards); err != nil {
				t.Fatal(err)
			}
			for i, got := range shards[k:] {
				want := make([]byte, size)
				for _, shard := range shards[i*k/m : (i+1)*k/m] {
					subtle.XORBytes(want, want, shard)
				}
				if !bytes.Equal(got, want) {
					t.Errorf("%d+%d, %s: parity shard %d is wrong", k, m, pass.Name, i)
				}
			}
		}
	}
}

func BenchmarkPasses(b *testing.B) {
	for _, size := range []int{4 << 10, 64 << 10, 1 << 20} {
		shards, passes := stripe(b, 200, 50, size)
		for _, pass := range passes {
			b.Run(fmt.Sprintf("size=%d/way=%s", size, pass.Name), func(b *testing.B) {
				b.SetBytes(int64(200 * size))
				for b.Loop() {
					if err := pass.Run(shards); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
