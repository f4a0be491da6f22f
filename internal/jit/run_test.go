package jit

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
)

// compile skips the test where there is no machine code for l.
func compile(t *testing.T, l *Listing) *Code {
	t.Helper()
	code, err := l.Compile()
	if !Enabled() || l.Features&^here != 0 {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return code
}

// compare runs each stage of l on the same random buffers, each of which touches a guard
// page, and checks them against the first.
func compare(t *testing.T, r *rand.Rand, l *Listing, sizes []int, run func(Runner, [][]byte) error) {
	stages := []Runner{l, l.Allocate()}
	if code, err := l.Compile(); err == nil {
		stages = append(stages, code)
	} else if Enabled() && l.Features&^here == 0 {
		t.Fatal(err)
	}
	var before, buffers, want [][]byte
	for _, size := range sizes {
		before = append(before, randomBytes(r, make([]byte, size)))
		streamed := slices.ContainsFunc(l.uses, func(u use) bool { return u.streamed && u.buffer == len(buffers) })
		if r.IntN(2) == 0 && (!streamed || size%l.Width == 0) {
			buffers = append(buffers, guard.AtEnd(t, size))
		} else {
			buffers = append(buffers, guard.AtStart(t, size))
		}
		if streamed && !IsAligned(buffers[len(buffers)-1], l.Width) { // where there are no guard pages
			buffers[len(buffers)-1] = alignedBytes(size)
		}
	}
	for stage, runner := range stages {
		for i := range buffers {
			copy(buffers[i], before[i])
		}
		if err := run(runner, buffers); err != nil {
			t.Fatal(err)
		}
		for i, got := range buffers {
			if stage == 0 {
				want = append(want, bytes.Clone(got))
			} else if !bytes.Equal(got, want[i]) {
				t.Fatalf("stage %d differs in buffer %d on %+v:\n%v", stage, i, l.Target, stages[1])
			}
		}
	}
}

func FuzzStagesAgree(f *testing.F) {
	seeds := uint64(300)
	if testing.Short() {
		seeds = 20
	}
	for seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 0))
		target, stream := targets[seed%uint64(len(targets))], r.IntN(3) == 0

		l, stride := randomOnBuffers(r, target, stream)
		turns, sizes := 1+r.IntN(3), make([]int, 4)
		for _, u := range l.uses {
			sizes[u.buffer] = ((turns-1)*stride + u.extent) * min(u.extent, 1)
		}
		compare(t, r, l, sizes, func(c Runner, buffers [][]byte) error { return c.Run(turns, buffers...) })

		l, shards := randomOnShards(r, target, stream)
		from, length := r.IntN(2)*r.IntN(100), l.step+r.IntN(2*l.tile)
		if stream {
			from, length = from-from%target.Width, length-length%target.Width
		}
		size := from + length
		compare(t, r, l, slices.Repeat([]int{size}, shards), func(c Runner, shards [][]byte) error {
			return c.RunShards(shards, size, from, size)
		})
	})
}

// Long programs and long runs are cut into many calls.
func TestCallsAreShort(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	const loops, perLoop = 5, 1001
	b := OnShards(Target{Width: 32}, 32, 256)
	sum := b.Splat(0)
	for range loops {
		x := b.Load(Place{0, 0}, 32)
		for range perLoop {
			sum = b.Op(Xor, sum, x)
		}
		b.NextLoop()
	}
	b.Store(Place{1, 0}, 32, sum)
	l := b.Listing()
	compare(t, r, l, []int{300, 300}, func(c Runner, shards [][]byte) error { return c.RunShards(shards, 300, 0, 300) })
	if c := compile(t, l); len(c.entries) != 3 || c.reach != 256 {
		t.Errorf("%d stretches on %d bytes, want 3 on one tile", len(c.entries), c.reach)
	}

	b = OnBuffers(Target{Width: 32}, 8, 16)
	b.Store(Place{1, 0}, 16, b.View(Place{0, 0}, 8))
	l = b.Listing()
	const turns = 3*callInstructions/2 + 1
	compare(t, r, l, []int{8 * turns, 16 * turns}, func(c Runner, buffers [][]byte) error { return c.Run(turns, buffers...) })
	if c := compile(t, l); c.reach != callInstructions/2 {
		t.Errorf("a call takes %d turns of two instructions", c.reach)
	}
}

func TestBadCallsWriteNothing(t *testing.T) {
	build := func(b *Builder) *Listing {
		b.Stream(Place{1, 0}, b.Op(Or, b.Load(Place{0, 0}, 32), b.Splat(1)))
		return b.Listing()
	}
	onBuffers, onShards := build(OnBuffers(Target{Width: 32}, 32, 32)), build(OnShards(Target{Width: 32}, 32, 64))
	in, out := make([]byte, 64), alignedBytes(65)
	check := func(onBuffers, onShards Runner) {
		for i, err := range []error{
			onBuffers.Run(3, in, out),
			onBuffers.Run(2, in[:63], out),
			onBuffers.Run(2, in, out[1:]),
			onBuffers.Run(0, in, out),
			onBuffers.Run(int(^uint(0)>>1), in, out),
			onBuffers.Run(1, in),
			onBuffers.RunShards([][]byte{in, out[:64]}, 64, 0, 64),
			onShards.Run(1, in, out),
			onShards.RunShards([][]byte{in}, 64, 0, 64),
			onShards.RunShards([][]byte{in, out}, 64, 0, 64),
			onShards.RunShards([][]byte{in, out[1:]}, 64, 0, 64),
			onShards.RunShards([][]byte{in, out[:64]}, 64, 0, 96),
			onShards.RunShards([][]byte{in, out[:64]}, 64, -32, 32),
			onShards.RunShards([][]byte{in, out[:64]}, 64, 0, 63),
			onShards.RunShards([][]byte{in, out[:64]}, 64, 32, 32),
		} {
			if err == nil || bytes.Count(out, []byte{0}) != len(out) {
				t.Errorf("call %d gave %v and %x", i, err, out)
			}
		}
	}
	check(onBuffers, onShards)
	check(compile(t, onBuffers), compile(t, onShards))
}

func ExampleListing_Allocate() {
	b := OnShards(Target{64, AVX512 | GFNI}, 64, 512)
	x, y := b.Load(Place{Buffer: 0}, 64), b.View(Place{Buffer: 1}, 64)
	b.Op(And, x, y) // not needed
	product := b.Op(Affine, b.Op(Xor, x, y), b.Splat(0x8040201008040201))
	b.NextLoop()
	b.Store(Place{Buffer: 3}, 64, b.Sum(product, b.Load(Place{Buffer: 2}, 64), y))
	fmt.Print(b.Listing().Allocate())
	// Output:
	// loop
	// 	v0 = load b0[0:64]
	// 	v0 = vpxor v0, b1[0:64]
	// 	v0 = vgf2p8affineqb v0, constants[0:8], 0x0
	// 	carried[0:64] = store v0
	// loop
	// 	v0 = load b2[0:64]
	// 	v1 = load carried[0:64]
	// 	v0 = vpternlogq v0, v1, b1[0:64], 0x96
	// 	b3[0:64] = store v0
}
