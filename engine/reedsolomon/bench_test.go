package reedsolomon

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	peer "github.com/klauspost/reedsolomon"
)

// Run these with -cpu 1 for one core. LDPC_JIT=off gives the speed without compiled code.

var benchShapes = [][2]int{{6, 3}, {10, 4}, {8, 8}, {12, 4}, {17, 3}, {10, 20}, {24, 8}, {29, 51}, {32, 32}, {119, 9}, {107, 21}, {200, 50}}

// A benchSize is a shard size. A cold one goes round more stripes than the caches hold.
type benchSize struct {
	name  string
	bytes int
	cold  bool
}

var benchSizes = []benchSize{
	{"1280", 1280, false}, {"4K", 4 << 10, false}, {"64K", 64 << 10, false}, {"64K-cold", 64 << 10, true}, {"1M-cold", 1 << 20, true},
}

var benchMemory = sync.OnceValue(func() []byte {
	memory := AllocAligned(1, 768<<20)[0]
	rand.NewChaCha8([32]byte{}).Read(memory)
	return memory
})

// stripes lays shards back to back, as Split does.
func (s benchSize) stripes(total int) [][][]byte {
	memory := benchMemory()
	if !s.cold {
		memory = memory[:total*s.bytes]
	}
	memory = memory[:len(memory)-len(memory)%(total*s.bytes)]
	return slices.Collect(slices.Chunk(slices.Collect(slices.Chunk(memory, s.bytes)), total))
}

// race times a call by this package, and by the other library as it comes and in tiles, which
// with GFNI is its faster path for over ten shards.
func race(b *testing.B, keepsLosses bool, newCall func(data, parity int) func(Encoder, [][]byte) error) {
	for _, set := range []string{"best", "avx2"} {
		for _, shape := range benchShapes {
			for _, size := range benchSizes {
				c := choice{data: shape[0], parity: shape[1]}
				withValue(&c, "", keepsLosses, WithInversionCache, peer.WithInversionCache)
				withValue(&c, "", set == "best", WithAVX512, peer.WithAVX512)
				withValue(&c, "", set == "best", WithAVXGFNI, peer.WithAVXGFNI)
				run := func(name string, newEncoder func() (Encoder, error)) {
					b.Run(fmt.Sprintf("%s/%d+%d/%s/%s", set, c.data, c.parity, size.name, name), func(b *testing.B) {
						enc, err := newEncoder()
						stripes, call := size.stripes(c.data+c.parity), newCall(c.data, c.parity)
						b.SetBytes(int64(c.data * size.bytes))
						for i := 0; err == nil && b.Loop(); i++ {
							err = call(enc, stripes[i%len(stripes)])
						}
						if err != nil {
							b.Fatal(err)
						}
					})
				}
				run("ours", func() (Encoder, error) { return New(c.data, c.parity, c.ours...) })
				run("theirs", func() (Encoder, error) { return peer.New(c.data, c.parity, c.theirs...) })
				run("tiled", func() (Encoder, error) {
					return peer.New(c.data, c.parity, append(c.theirs, peer.WithMaxGoroutines(2), peer.WithMinSplitSize(size.bytes-1))...)
				})
			}
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	race(b, true, func(_, _ int) func(Encoder, [][]byte) error { return Encoder.Encode })
}

func BenchmarkRepair(b *testing.B) {
	// Without the cache, each call meets its loss for the first time.
	for _, name := range []string{"one-repeated", "most-repeated", "one-new", "most-new"} {
		b.Run(name, func(b *testing.B) {
			race(b, name == "one-repeated" || name == "most-repeated", func(data, parity int) func(Encoder, [][]byte) error {
				lost := rand.New(rand.NewPCG(1, 1)).Perm(data + parity)[:parity]
				if name == "one-repeated" || name == "one-new" {
					lost = []int{data / 2}
				}
				return func(enc Encoder, shards [][]byte) error {
					for _, i := range lost {
						shards[i] = shards[i][:0]
					}
					return enc.Reconstruct(shards)
				}
			})
		})
	}
}

func BenchmarkNew(b *testing.B) {
	for _, shape := range benchShapes {
		b.Run(fmt.Sprintf("%d+%d/recent", shape[0], shape[1]), func(b *testing.B) {
			for b.Loop() {
				New(shape[0], shape[1])
			}
		})
		b.Run(fmt.Sprintf("%d+%d/first", shape[0], shape[1]), func(b *testing.B) {
			for b.Loop() {
				newMatrix(shape[0], shape[1], vandermonde, nil)
			}
		})
	}
}
