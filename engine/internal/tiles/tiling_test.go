package tiles

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/program/programtest"
	"github.com/ldpc/ldpc/internal/tape"
)

// With caches this small, quick tests reach the choices that are meant for main memory.
func TestSmallCaches(t *testing.T) {
	defer func(sizes cpucache.Sizes) { cpucache.Here = sizes }(cpucache.Here)
	rng, seen := rand.New(rand.NewPCG(5, 6)), map[tiling]bool{}
	for trial := range programtest.Trials(1000) {
		cpucache.Here = cpucache.Sizes{L1: 32 << 10, L2: 4 << 10 << rng.IntN(6), L3: 16 << 10 << rng.IntN(7)}
		p, size := programtest.Random(rng, 0.2), (64+programtest.Size(rng))&^(63*(trial%2)) // only aligned shards are streamed
		columns := programtest.Noise(rng, p.Columns*size)
		want := programtest.Result(p, columns)
		how, _ := chooseTiling(measureUsage(p, cpucache.Here), size, 0, cpucache.Here)
		seen[how&streaming], seen[how&copying], seen[how&prefetching] = true, true, true
		for name, pass := range map[string]Pass{"Tapes": must(NewTapes(p).Pass(programtest.Cut(columns, p.Columns), size)), "Once": must(new(Once).Pass(p, size))} {
			got, k := append(asm.Aligned(len(columns))[:0], columns...), asm.Kernels()[rng.IntN(len(asm.Kernels()))]
			if err := pass.Run(k, programtest.Cut(got, p.Columns), size, 0, size); err != nil || !bytes.Equal(got, want) {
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
	u := measureUsage(windowProgram(200, 50, 0), cache)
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
	p := windowProgram(300, 60, 0)
	steps := slices.Concat(must(writeTape(p, copying|prefetching)).Stretches()...)
	for _, column := range slices.Concat(p.Inputs(), p.Outputs()) {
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
// data. Each op takes that many multiplies.
func windowProgram(data, parity, multiplies int) *program.Program {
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
		for i := range multiplies {
			copy(p.Coefs[p.Start[op]:], bytes.Repeat([]byte{byte(2 + 100*i + rng.IntN(100))}, 6-3*i))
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
		shards := programtest.Cut(memory, 250)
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
		r := NewTapes(p)
		onStripe(b, "chosen", size, func(shards [][]byte) error { return must(r.Pass(shards, size)).Run(k, shards, size, 0, size) })
		for _, how := range []tiling{0, copying, prefetching | streaming, copying | prefetching | streaming} {
			t := must(writeTape(p, how))
			for _, tile := range []int{asm.MaxTile, tape.Page} {
				onStripe(b, fmt.Sprintf("tiling=%04b/tile=%d", how, tile), size, func(shards [][]byte) error {
					return k.RunTape(t, shards, size, 0, size, tile)
				})
			}
		}
	}
}

func BenchmarkMultiplies(b *testing.B) {
	for _, k := range asm.Kernels() {
		for multiplies := range 3 {
			p := windowProgram(200, 50, multiplies)
			r, once, name := NewTapes(p), new(Once), fmt.Sprintf("kernel=%s/multiplies=%d", k.Name(), multiplies)
			onStripe(b, name+"/by=Tapes", 1280, func(shards [][]byte) error { return must(r.Pass(shards, 1280)).Run(k, shards, 1280, 0, 1280) })
			onStripe(b, name+"/by=Once", 1280, func(shards [][]byte) error { return must(once.Pass(p, 1280)).Run(k, shards, 1280, 0, 1280) })
		}
	}
}

// Which tiling a call gets depends on sizes too large for a quick test.
func TestEveryTiling(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range programtest.Trials(200) {
		p, size := programtest.Random(rng, float64(trial%3)/3), 64+rng.IntN(1000)
		columns := programtest.Noise(rng, p.Columns*size)
		want := programtest.Result(p, columns)
		for how := range tilings {
			code, got := must(writeTape(p, how)), slices.Clone(columns)
			k := asm.Kernels()[trial%len(asm.Kernels())]
			err := k.RunTape(code, programtest.Cut(got, p.Columns), size, 0, size, 64<<rng.IntN(7))
			if err != nil || !bytes.Equal(got, want) {
				t.Fatalf("trial %d, %s, tiling %v: wrong result, error %v", trial, k.Name(), how, err)
			}
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
