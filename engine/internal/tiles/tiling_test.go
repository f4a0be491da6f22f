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
		how, _ := chooseTiling(measureUsage(p, cpucache.Here), call{size: size, canQueue: true}, cpucache.Here)
		seen[how&streaming], seen[how&copying], seen[how&prefetching] = true, true, true
		for name, pass := range map[string]Pass{"Tapes": must(NewTapes(p).Pass(asm.Kernels()[0], programtest.Cut(columns, p.Columns), size)), "Once": must(new(Once).Pass(p, size))} {
			got, k := append(asm.Aligned(len(columns))[:0], columns...), asm.Kernels()[rng.IntN(len(asm.Kernels()))]
			if err := pass.Run(k, programtest.Cut(got, p.Columns), size, 0, size); err != nil || !bytes.Equal(got, want) {
				t.Fatalf("trial %d, %s, %s, %d bytes, tiling %05b: wrong result, error %v", trial, name, k.Name(), size, how, err)
			}
		}
	}
	if !seen[streaming] || !seen[copying] || !seen[prefetching] {
		t.Errorf("only these tilings were tried: %v", seen)
	}
}

// A wrong choice of tiling shows in no result.
func TestChooseTiling(t *testing.T) {
	cache := cpucache.Sizes{L1: 32 << 10, L2: 512 << 10, L3: 32 << 20}
	u := measureUsage(windowProgram(200, 50, 0), cache)
	const queue = prefetching | queueing
	for _, c := range []struct {
		call
		how  tiling
		tile int
	}{
		{call{size: 1280, canQueue: true}, chaining, 512},
		{call{size: 1280, canQueue: true, cold: true}, queue | streaming | chaining, 512},
		{call{size: 1400, canQueue: true, cold: true}, queue | chaining, 512},
		{call{size: 4096, canQueue: true}, copying | chaining, 512},
		{call{size: 4096, canQueue: true, cold: true}, copying | queue | streaming | chaining, 512},
		{call{size: 64 << 10, canQueue: true}, copying | queue | streaming | chaining, 512},
		{call{size: 64 << 10, canQueue: true, stagger: cpucache.FineStagger}, queue | streaming | chaining, 512},
		{call{size: 1 << 20, canQueue: true}, copying | queue | streaming, 1024},
		{call{size: 1 << 20, canQueue: true, stagger: cpucache.CoarseStagger}, queue | streaming, 1024},
		{call{size: 1 << 20}, prefetching | streaming, tape.Page},
	} {
		if how, tile := chooseTiling(u, c.call, cache); how != c.how || tile != c.tile {
			t.Errorf("%+v: got tiling %05b and tile %d, want %05b and %d", c.call, how, tile, c.how, c.tile)
		}
	}
}

// A wrong prefetch changes no result, so it takes a test of its own.
func TestPrefetchesPrecedeUses(t *testing.T) {
	p := windowProgram(300, 60, 0)
	for how, least := range map[tiling]int{prefetching: 10, copying | prefetching | queueing: 30} {
		steps := slices.Concat(must(writeTape(p, how)).Stretches()...)
		for _, column := range slices.Concat(p.Inputs(), p.Outputs()) {
			use := slices.IndexFunc(steps, func(s tape.Step) bool { return s.Caches() && s.Operand() == column })
			for half := range 2 {
				thisTile, tileBefore := slices.Index(steps, tape.Prefetch(column, 0, half)), slices.Index(steps, tape.Prefetch(column, 1, half))
				lead := use - thisTile
				if thisTile < 0 {
					lead = use + len(steps) - tileBefore
				}
				if (thisTile < 0) == (tileBefore < 0) || lead < least || lead > len(steps)/2 {
					t.Fatalf("tiling %05b: half %d of column %d is used at step %d, and prefetched at %d, or at %d of the tile before", how, half, column, use, thisTile, tileBefore)
				}
			}
		}
	}
}

func TestQueueKeepsAnEvenPace(t *testing.T) {
	p := windowProgram(300, 60, 0)
	steps := slices.Concat(must(writeTape(p, prefetching|queueing)).Stretches()...)
	for part := range slices.Chunk(steps, len(steps)/10+1) {
		prefetches := 0
		for _, s := range part {
			if s >= tape.Prefetch(0, 0, 0) {
				prefetches++
			}
		}
		if want := 2 * (len(p.Inputs()) + 60) * len(part) / len(steps); prefetches < want-4 || prefetches > want+4 {
			t.Errorf("%d steps have %d prefetches, want %d", len(part), prefetches, want)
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
		onStripe(b, "chosen", size, func(shards [][]byte) error { return must(r.Pass(k, shards, size)).Run(k, shards, size, 0, size) })
		for _, how := range []tiling{0, copying, prefetching | streaming, copying | prefetching | queueing | streaming} {
			t := must(writeTape(p, how))
			for _, tile := range []int{asm.MaxTile, tape.Page} {
				onStripe(b, fmt.Sprintf("tiling=%05b/tile=%d", how, tile), size, func(shards [][]byte) error {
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
			onStripe(b, name+"/by=Tapes", 1280, func(shards [][]byte) error { return must(r.Pass(k, shards, 1280)).Run(k, shards, 1280, 0, 1280) })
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
