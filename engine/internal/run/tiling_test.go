package run

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// With caches this small, quick tests reach the choices that are meant for main memory.
func TestSmallCaches(t *testing.T) {
	defer func(sizes cpucache.Sizes) { cpucache.Here = sizes }(cpucache.Here)
	rng, seen := rand.New(rand.NewPCG(5, 6)), map[tiling]bool{}
	for trial := range trials(400) {
		cpucache.Here = cpucache.Sizes{L1: 32 << 10, L2: 4 << 10 << rng.IntN(6), L3: 16 << 10 << rng.IntN(7)}
		p, size := randomProgram(rng, 0.2), randomSize(rng)&^(63*(trial%2)) // only aligned shards are streamed
		columns := noise(rng, p.Columns*size)
		want := interpret(p, columns)
		how, _ := chooseTiling(measureUsage(weightedListing(p), cpucache.Here), size, 0, cpucache.Here)
		seen[how&streaming], seen[how&copying], seen[how&prefetching] = true, true, true
		for name, run := range runners {
			got, k := append(asm.Aligned(len(columns))[:0], columns...), asm.Kernels()[rng.IntN(len(asm.Kernels()))]
			if err := run(p, k, 2, cut(got, p.Columns)); err != nil || !bytes.Equal(got, want) {
				t.Fatalf("trial %d, %s, %s, %d bytes, tiling %04b: wrong result, error %v", trial, name, k.Name(), size, how, err)
			}
		}
	}
	if !seen[streaming] || !seen[copying] || !seen[prefetching] {
		t.Errorf("only these tilings were tried: %v", seen)
	}
}

// A wrong choice of tiling shows in no result.
func TestStaggeredShardsAreNotCopied(t *testing.T) {
	cache := cpucache.Sizes{L1: 32 << 10, L2: 512 << 10, L3: 32 << 20}
	u := measureUsage(weightedListing(windowProgram(200, 50, 0)), cache)
	for _, c := range []struct {
		size, stagger int
		copies        bool
		tile          int
	}{
		{64 << 10, 0, true, 512},
		{64 << 10, cpucache.CoarseStagger, true, 512},
		{64 << 10, cpucache.FineStagger, false, 512},
		{1 << 20, 0, false, tape.Page},
		{1 << 20, cpucache.CoarseStagger, false, 1024},
	} {
		if how, tile := chooseTiling(u, c.size, c.stagger, cache); how&copying != 0 != c.copies || tile != c.tile {
			t.Errorf("%+v: got tiling %04b and tile %d", c, how, tile)
		}
	}
}

// A wrong prefetch changes no result, so it takes a test of its own.
func TestPrefetchesPrecedeUses(t *testing.T) {
	l := weightedListing(windowProgram(300, 60, 0))
	steps := slices.Concat(must(tileTape(l, copying|prefetching)).Stretches()...)
	for _, column := range l.used {
		use := slices.IndexFunc(steps, func(s tape.Step) bool { return s.Caches() && s.Operand() == column })
		for half := range 2 {
			thisTile, tileBefore := slices.Index(steps, tape.Prefetch(column, 0, half)), slices.Index(steps, tape.Prefetch(column, 1, half))
			lead := use - thisTile
			if thisTile < 0 {
				lead = use + len(steps) - tileBefore
			}
			if (thisTile < 0) == (tileBefore < 0) || lead < 30 || lead > len(steps)/2 {
				t.Fatalf("half %d of column %d is used at step %d, and prefetched at %d, or at %d of the tile before", half, column, use, thisTile, tileBefore)
			}
		}
	}
}

// windowProgram returns a program like that of a storage code. Each parity shard is
// the sum of two ops, which take their sources from a window that slides over the
// data. Each op has that many scales.
func windowProgram(data, parity, scales int) *program.Program {
	const window = 52
	rng := rand.New(rand.NewPCG(9, 10))
	p := &program.Program{Columns: data + parity, Values: data + 2*parity, Start: []int32{0}}
	order := rng.Perm(data)
	for op := range 2 * parity {
		dst := p.Columns + op
		if op >= parity {
			p.Srcs, dst = append(p.Srcs, int32(dst-parity)), data+op-parity
		}
		first := min(max(op*(data+window)/(2*parity)-window, 0), data-window)
		for _, i := range rng.Perm(window)[:5*data/(2*parity)] {
			p.Srcs = append(p.Srcs, int32(order[first+i]))
		}
		p.Coefs = append(p.Coefs, bytes.Repeat([]byte{1}, len(p.Srcs)-len(p.Coefs))...)
		for i := range scales {
			p.Coefs[len(p.Coefs)-1-6*i] = byte(2 + rng.IntN(254))
		}
		p.Dst, p.Start = append(p.Dst, int32(dst)), append(p.Start, int32(len(p.Srcs)))
	}
	return p
}

// onStripe times a call on 200+50 shards. Throughput is in bytes of data.
func onStripe(b *testing.B, name string, size int, call func(shards [][]byte) error) {
	b.Run(fmt.Sprintf("size=%d/%s", size, name), func(b *testing.B) {
		memory := asm.Aligned(250 * size)
		rand.NewChaCha8([32]byte{}).Read(memory)
		shards := cut(memory, 250)
		b.SetBytes(int64(200 * size))
		b.ReportAllocs()
		for b.Loop() {
			if err := call(shards); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkTilings sets the choice of chooseTiling beside the others.
func BenchmarkTilings(b *testing.B) {
	p, k := windowProgram(200, 50, 0), asm.Kernels()[0]
	for _, size := range []int{1280, 4 << 10, 64 << 10, 1 << 20} {
		r := NewWeighted(p)
		onStripe(b, "chosen", size, func(shards [][]byte) error { return r.Shards(k, 1, shards) })
		for _, how := range []tiling{0, copying, prefetching | streaming, copying | prefetching | streaming} {
			t := must(tileTape(weightedListing(p), how))
			for _, tile := range []int{asm.MaxTile, tape.Page} {
				onStripe(b, fmt.Sprintf("tiling=%04b/tile=%d", how, tile), size, func(shards [][]byte) error {
					return k.RunTape(t, shards, size, 0, size, tile)
				})
			}
		}
	}
}

func BenchmarkWeighted(b *testing.B) {
	for _, k := range asm.Kernels() {
		for scales := range 3 {
			p := windowProgram(200, 50, scales)
			r, name := NewWeighted(p), fmt.Sprintf("kernel=%s/scales=%d", k.Name(), scales)
			onStripe(b, name+"/by=Routine", 1280, func(shards [][]byte) error { return r.Shards(k, 1, shards) })
			onStripe(b, name+"/by=Once", 1280, func(shards [][]byte) error { return Once(p, k, 1, shards) })
		}
	}
}
