package tiles

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/program/programtest"
	"github.com/ldpc/ldpc/internal/rscode"
	"github.com/ldpc/ldpc/internal/storage"
)

func randomProgram(rng *rand.Rand) *program.Program {
	data, parity := 1+rng.IntN(80), 1+rng.IntN(24)
	switch rng.IntN(5) {
	case 0:
		code := rscode.Vandermonde(data, data+parity)
		return code.Program(code.Systematic())
	case 1:
		return storage.New(1+rng.IntN(2), 100+data, 20+parity).Encoding()
	case 2:
		return programtest.Random(rng, 0.3).Check()
	}
	return programtest.Random(rng, float64(rng.IntN(4))/3)
}

// FuzzLowering checks every design on every target, on shards that touch guard pages.
func FuzzLowering(f *testing.F) {
	for seed := range uint64(programtest.Trials(80)) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, target := randomProgram(rng), jittest.Targets[seed%uint64(len(jittest.Targets))]
		d := profile{inputs: 1 + rng.IntN(2*narrowShards), isRepair: rng.IntN(2) == 0}.design(regime(rng.IntN(int(regimes))), target)
		if rng.IntN(2) == 0 {
			d.block, d.loopShards = rng.IntN(8), 1+rng.IntN(20)
		}
		listing := lower(p, target, d)
		for stage, runner := range jittest.Stages(t, listing) {
			size := d.vectors*64 + rng.IntN(100) // evaluating is slow
			if _, compiled := runner.(*jit.Code); compiled {
				size += rng.IntN(3 * d.tile)
			}
			if d.stream {
				size &^= 63
			}
			columns := programtest.Noise(rng, p.Columns*size)
			if p.IsOr(len(p.Dst) - 1) { // noise would make the result all ones
				for i := range columns {
					columns[i] *= byte(1 - min(rng.IntN(8*p.Columns), 1))
				}
			}
			want, shards := programtest.Cut(programtest.Result(p, columns), p.Columns), programtest.Cut(columns, p.Columns)
			for j, shard := range shards {
				shards[j] = []func(testing.TB, int) []byte{guard.AtStart, guard.AtEnd}[rng.IntN(2)](t, size)
				copy(shards[j], shard)
			}
			if err := runner.RunShards(shards, size, 0, size); err != nil {
				t.Fatal(err)
			}
			for j := range shards {
				if !bytes.Equal(shards[j], want[j]) {
					t.Fatalf("%s, %+v on %+v, %d bytes: shard %d is wrong", stage, d, target, size, j)
				}
			}
		}
	})
}

func TestInBlocks(t *testing.T) {
	p := program.New(7, 0, 0)
	for i, row := range [][]int32{{0, 1, 4}, {0, 2, 3}} {
		for _, input := range row {
			p.Add(input, byte(1+6*i))
		}
		p.Write(int32(5 + i))
	}
	blocked := inBlocks(p, 3)
	columns := programtest.Noise(rand.New(rand.NewPCG(1, 0)), 7*8)
	if err := blocked.Validate(); err != nil || !bytes.Equal(programtest.Result(blocked, columns), programtest.Result(p, columns)) {
		t.Fatalf("error %v, or other results, from\n%v", err, blocked)
	}
	// The second row is in both blocks, and is still multiplied only once.
	if blocked.Multiplies() != 1 {
		t.Errorf("%d multiplications in\n%v", blocked.Multiplies(), blocked)
	}
}

// Each piece of each shard is asked for before the loop that needs it starts, and only
// the padding of the queue asks twice.
func TestQueuesRunAhead(t *testing.T) {
	const tile, turns = 1024, 16
	loops := cutLoops(inBlocks(storage.New(2, 200, 50).Encoding(), 28), 32, 3)
	all := queues(loops, tile, turns, func(int32) bool { return false })
	asked, entries := map[jit.Place]bool{}, 0
	for start := 0; start < 2*tile; start += tile {
		for i, l := range loops {
			for _, shard := range l.shards {
				for offset := start; start > 0 && offset < start+tile; offset += jit.Piece {
					if !asked[jit.Place{Buffer: int(shard), Offset: offset}] {
						t.Fatalf("loop %d needs shard %d at %d, which no queue has asked for", i, shard, offset)
					}
				}
			}
			for _, piece := range all[i] {
				piece.Offset += start
				asked[piece] = true
				entries++
			}
		}
	}
	if pieces := 2 * 250 * tile / jit.Piece; len(asked) != pieces || entries >= pieces+2*turns {
		t.Errorf("%d entries ask for %d pieces, of %d in two tiles", entries, len(asked), pieces)
	}
}

func TestRegimes(t *testing.T) {
	cache := cpucache.Sizes{L1: 48 << 10, L2: 1 << 20, L3: 32 << 20}
	for _, c := range []struct {
		shards, size         int
		ifCached, ifUncached regime
	}{
		{14, 1280, short, short},
		{250, 1280, short, short | cold},
		{12000, 1280, short | far | cold, short | far | cold},
		{250, 1024, 0, far | cold},
		{14, 32 << 10, long, long | far | cold},
		{250, 4096, far, far | cold},
		{1 << 20, 1 << 30, long | far | cold, long | far | cold},
	} {
		for seemsCold, want := range map[bool]regime{false: c.ifCached, true: c.ifUncached} {
			if got := regimeOf(c.shards, c.size, cache, func() bool { return seemsCold }); got != want {
				t.Errorf("%d shards of %d bytes, cold %v: regime %05b, want %05b", c.shards, c.size, seemsCold, got, want)
			}
		}
	}
}

// BenchmarkDesigns times the chosen design beside its neighbours, on one stripe again and again.
func BenchmarkDesigns(b *testing.B) {
	target, ok := jit.TargetOf(asm.Kernels()[0].Name())
	if !ok {
		b.Skip("no machine code is made here")
	}
	code := rscode.Vandermonde(29, 80)
	for name, p := range map[string]*program.Program{"ldpc=200+50": storage.New(2, 200, 50).Encoding(), "rs=29+51": code.Program(code.Systematic())} {
		for _, size := range []int{1280, 4096, 1 << 20} {
			shards, r := programtest.Cut(asm.Aligned(p.Columns*size), p.Columns), regimeOf(p.Columns, size, cpucache.Here, func() bool { return false })
			if r&far != 0 {
				r |= aligned
			}
			for _, shard := range shards {
				shard[0] = 1
				for done := 1; done < size; done *= 2 { // untouched pages would all be one page of zeros
					copy(shard[done:], shard[:done])
				}
			}
			for _, change := range []struct {
				name  string
				apply func(*design)
			}{
				{"chosen", func(*design) {}},
				{"more vectors", func(d *design) { d.vectors, d.block = 2*d.vectors, d.block/2 }},
				{"wider tile", func(d *design) { d.tile *= 2 }},
				{"longer loops", func(d *design) { d.loopShards *= 2 }},
				{"no blocks", func(d *design) { d.block = 0 }},
				{"streaming", func(d *design) { d.stream = !d.stream }},
				{"no queue", func(d *design) { d.queue = false }},
			} {
				d := NewCompiled(p, p.Inputs(), p.Outputs(), false).design(r, target)
				change.apply(&d)
				b.Run(fmt.Sprintf("%s/%d/%s", name, size, change.name), func(b *testing.B) {
					compiled, err := lower(p, target, d).Compile()
					b.SetBytes(int64(len(p.Inputs()) * size))
					for err == nil && b.Loop() {
						err = compiled.RunShards(shards, size, 0, size)
					}
					if err != nil {
						b.Fatal(err)
					}
				})
			}
		}
	}
}
