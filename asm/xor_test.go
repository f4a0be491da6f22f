package asm

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
)

// A instruction is one instruction, as the byte-at-a-time model below reads it.
type instruction struct {
	or    bool
	dst   int32
	srcs  []int32
	count int
	keeps []int32 // slots for copies of the first sources
}

const (
	testColumns = 90
	testInputs  = 45 // code for shards reads these first and writes the rest
	testTemps   = 90
)

// randomInstructions sets every temporary and output, mixes at random, and ends by
// folding the temporaries into outputs. It uses the first and last slots often.
func randomInstructions(rng *rand.Rand, fused bool) []instruction {
	var instructions []instruction
	for dst := int32(testInputs); dst < testColumns+testTemps; dst++ {
		instructions = append(instructions, instruction{dst: dst, srcs: []int32{rng.Int32N(testInputs)}, count: 1})
	}
	arity := 0
	for range 100 {
		s := instruction{or: rng.IntN(8) == 0, count: 1}
		if fused && !s.or && rng.IntN(2) == 0 {
			s.count = 1 + rng.IntN(85)
		}
		spaces := int32(1 + len(instructions)/20%2) // by turns, columns alone and temporaries too
		slot := func() int32 {
			last := int32(testColumns - s.count)
			return []int32{0, last, rng.Int32N(last + 1), rng.Int32N(last + 1)}[rng.IntN(4)] + testColumns*rng.Int32N(spaces)
		}
		for s.dst = slot(); !fused && s.dst < testInputs; {
			s.dst = slot()
		}
		if rng.IntN(2) == 0 { // otherwise the kernels may stay in their loop for one arity
			arity = rng.IntN(12)
		}
		for range arity {
			if src := slot(); src == s.dst || max(src-s.dst, s.dst-src) >= int32(s.count) {
				s.srcs = append(s.srcs, src)
			}
		}
		if len(s.srcs) > 0 && s.count == 1 && len(instructions)/10%2 == 0 && rng.IntN(8) > 0 {
			s.srcs[len(s.srcs)-1] = instructions[len(instructions)-1].dst // a chain, also after instructions of other kinds
		}
		for _, keep := range rng.Perm(testTemps)[:rng.IntN(len(s.srcs)+1)] {
			if !fused && !s.or && len(instructions)%2 == 0 {
				s.keeps = append(s.keeps, int32(testColumns+keep))
			}
		}
		instructions = append(instructions, s)
	}
	for i := range int32(testTemps) {
		dst := testInputs + i%(testColumns-testInputs)
		instructions = append(instructions, instruction{dst: dst, srcs: []int32{dst, testColumns + i}, count: 1})
	}
	return instructions
}

func build(t testing.TB, instructions []instruction, prefetch bool) *Code {
	b := NewBuilder(testColumns)
	for i, s := range instructions {
		switch {
		case s.or:
			b.OR(s.dst, s.srcs)
		case s.count > 1:
			b.Fused(s.dst, s.srcs, s.count)
		default:
			var fetches []Fetch
			for k, keep := range s.keeps {
				fetches = append(fetches, Fetch{s.srcs[k], keep, Hint{int32(k), uint8(i % 64)}})
			}
			b.Fetching(s.dst, fetches, s.srcs[len(fetches):])
		}
		if prefetch && i%3 == 0 {
			b.Prefetch(Hint{int32(i % testColumns), uint8(i % 64)})
		}
	}
	code, err := b.Code()
	if err != nil {
		t.Fatal(err)
	}
	return code
}

// model returns what the instructions make of the columns, whose size is width.
func model(instructions []instruction, columns []byte, width int) []byte {
	slots := append(slices.Clone(columns), make([]byte, testTemps*width)...)
	for _, s := range instructions {
		for at := range s.count * width {
			var v byte
			for k, src := range s.srcs {
				if k < len(s.keeps) {
					slots[int(s.keeps[k])*width+at] = slots[int(src)*width+at]
				}
				if s.or {
					v |= slots[int(src)*width+at]
				} else {
					v ^= slots[int(src)*width+at]
				}
			}
			slots[int(s.dst)*width+at] = v
		}
	}
	return slots[:len(columns)]
}

func noise(rng *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

func TestRunWords(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, width := range []int{8, 32, 64, 128, 256, 512} {
		size := testColumns * width
		buffers := [][]byte{guard.AtEnd(t, size), guard.AtStart(t, size), guard.AtEnd(t, size+3)[:size]}
		for range 1 + 256/width {
			instructions := randomInstructions(rng, true)
			code, before := build(t, instructions, false), noise(rng, size)
			want := model(instructions, before, width)
			for _, k := range Kernels() {
				for _, words := range buffers {
					copy(words, before)
					if err := k.RunWords(code, words, width); err != nil || !bytes.Equal(words, want) {
						t.Fatalf("%s, width %d: wrong words, error %v", k.Name(), width, err)
					}
				}
			}
		}
	}
}

func TestRunShards(t *testing.T) {
	const longest = 1100
	rng := rand.New(rand.NewPCG(2, 2))
	pages := make([][]byte, testColumns)
	for j := range pages {
		pages[j] = guard.Pages(t, longest)
	}
	sizes := []int{64, 65, 127, 128, 129, 200, 256, 449, 512, 513, 577, 1024, longest}
	for size := 66; size < longest && !testing.Short(); size += 29 {
		sizes = append(sizes, size)
	}
	for _, size := range sizes {
		instructions := randomInstructions(rng, false)
		code, before := build(t, instructions, true), noise(rng, testColumns*size)
		want := model(instructions, before, size)
		from, to := 0, size
		if size%3 == 2 {
			from = rng.IntN(size - MinTile + 1)
			to -= rng.IntN(size - from - MinTile + 1)
		}
		for _, k := range Kernels() {
			for tile := MinTile; tile <= MaxTile; tile *= 2 {
				shards := make([][]byte, testColumns)
				for j, page := range pages {
					skip := []int{0, len(page) - size, rng.IntN(64)}[rng.IntN(3)]
					shards[j] = page[skip:][:size]
					copy(shards[j], before[j*size:])
				}
				if err := k.RunShards(code, shards, size, from, to, tile); err != nil {
					t.Fatal(err)
				}
				for j, shard := range shards {
					expect := slices.Clone(before[j*size:][:size])
					copy(expect[from:to], want[j*size+from:])
					if !bytes.Equal(shard, expect) {
						t.Fatalf("%s, tile %d, bytes %d to %d of %d: shard %d is wrong", k.Name(), tile, from, to, size, j)
					}
				}
			}
		}
	}
}

// A long fused XOR is cut into parts and stretches, which must join up.
func TestLongFusedXOR(t *testing.T) {
	const count = 20011
	b := NewBuilder(3 * count)
	b.Fused(2*count, []int32{0, count}, count)
	code, err := b.Code()
	if err != nil || len(code.stretches) < 5 {
		t.Fatalf("error %v, or too few stretches", err)
	}
	for _, k := range Kernels() {
		words := guard.AtEnd(t, 3*count*8)
		copy(words, noise(rand.New(rand.NewPCG(3, 3)), len(words)))
		if err := k.RunWords(code, words, 8); err != nil {
			t.Fatal(err)
		}
		for i := range count * 8 {
			if words[i]^words[count*8+i] != words[2*count*8+i] {
				t.Fatalf("%s: byte %d is wrong", k.Name(), i)
			}
		}
	}
}

// A chain's running sum must survive changes of arity and the ends of stretches.
func TestLongChain(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	instructions := randomInstructions(rng, true)
	for range 2 * stretchOperands / 5 {
		s := instruction{dst: rng.Int32N(testColumns + testTemps/10), count: 1}
		for range 1 + rng.IntN(maxUnrolled-1) {
			s.srcs = append(s.srcs, rng.Int32N(testColumns+testTemps/10))
		}
		s.srcs = append(s.srcs, instructions[len(instructions)-1].dst)
		instructions = append(instructions, s)
	}
	code := build(t, instructions, false)
	if last := code.stretches[len(code.stretches)-1]; last[0]&chained == 0 {
		t.Fatal("the last stretch does not start within the chain")
	}
	for _, width := range []int{8, 32, 64, 128, 256} {
		before := noise(rng, testColumns*width)
		want := model(instructions, before, width)
		for _, k := range Kernels() {
			words := slices.Clone(before)
			if err := k.RunWords(code, words, width); err != nil || !bytes.Equal(words, want) {
				t.Errorf("%s, width %d: wrong words, error %v", k.Name(), width, err)
			}
		}
	}
}

func TestXOR5(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, size := range []int{0, 64, 192, 1<<18 + 64} {
		var srcs [5][]byte
		want := make([]byte, size)
		for i := range srcs {
			srcs[i] = guard.AtEnd(t, size)
			for at, b := range noise(rng, size) {
				srcs[i][at], want[at] = b, want[at]^b
			}
		}
		for _, k := range Kernels() {
			dst := guard.AtEnd(t, size)
			if err := k.XOR5(dst, srcs); err != nil || !bytes.Equal(dst, want) {
				t.Errorf("%s, %d bytes: wrong sum, error %v", k.Name(), size, err)
			}
		}
	}
}

func TestBuilderRefusesUnsafeCode(t *testing.T) {
	for name, add := range map[string]func(*Builder){
		"negative source":      func(b *Builder) { b.XOR(0, []int32{-1}) },
		"negative destination": func(b *Builder) { b.OR(-1, []int32{0}) },
		"huge slot":            func(b *Builder) { b.XOR(maxSlots, []int32{0}) },
		"too many sources":     func(b *Builder) { b.XOR(0, make([]int32, MaxSources+1)) },
		"past the columns":     func(b *Builder) { b.Fused(0, []int32{7}, 4) },
		"past the last slot":   func(b *Builder) { b.Fused(maxSlots-1, []int32{0}, 4) },
		"partial overlap":      func(b *Builder) { b.Fused(0, []int32{3}, 4) },
		"no count":             func(b *Builder) { b.Fused(0, []int32{4}, 0) },
		"prefetch a temporary": func(b *Builder) { b.Prefetch(Hint{10, 0}) },
		"negative fetch":       func(b *Builder) { b.Fetching(0, []Fetch{{Src: -1}}, nil) },
		"negative keep":        func(b *Builder) { b.Fetching(0, []Fetch{{Keep: -1}}, nil) },
		"negative hint":        func(b *Builder) { b.Fetching(0, []Fetch{{Next: Hint{-1, 0}}}, nil) },
		"too many fetches":     func(b *Builder) { b.Fetching(0, make([]Fetch, MaxSources), []int32{1}) },
		"prefetch too far":     func(b *Builder) { b.Prefetch(Hint{0, 64}) },
		"fused and prefetch":   func(b *Builder) { b.Fused(0, []int32{4}, 4); b.Prefetch(Hint{}) },
	} {
		b := NewBuilder(10)
		add(b)
		if _, err := b.Code(); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

// Code must never hold an instruction that its buffers were not checked for.
func TestBuilderCannotChangeItsCode(t *testing.T) {
	for name, reuse := range map[string]func(b *Builder, earlier Builder){
		"same builder": func(b *Builder, _ Builder) { b.XOR(1000, []int32{0}) },
		"copy":         func(_ *Builder, earlier Builder) { earlier.XOR(1000, []int32{0}) },
		"rolled back":  func(b *Builder, earlier Builder) { *b = earlier; b.XOR(1000, []int32{0}) },
	} {
		b := NewBuilder(2)
		b.Grow(16)
		earlier := *b
		b.XOR(1, []int32{0})
		code, err := b.Code()
		if err != nil {
			t.Fatal(err)
		}
		want := slices.Concat(code.stretches...)
		reuse(b, earlier)
		if got := slices.Concat(code.stretches...); !slices.Equal(got, want) {
			t.Errorf("%s: the code changed from %v to %v", name, want, got)
		}
	}
}

func TestZeroBuilder(t *testing.T) {
	var b Builder
	b.XOR(1, []int32{0})
	code, err := b.Code()
	if err != nil {
		t.Fatal(err)
	}
	if err := Kernels()[0].RunWords(code, nil, 8); err != nil {
		t.Errorf("code on temporaries alone: %v", err)
	}
}

func TestRunRefusesUnsafeBuffers(t *testing.T) {
	code := func(add func(*Builder)) *Code {
		b := NewBuilder(4)
		add(b)
		c, err := b.Code()
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	plain := code(func(b *Builder) { b.XOR(3, []int32{0}) })
	fused := code(func(b *Builder) { b.Fused(2, []int32{0}, 2) })
	prefetching := code(func(b *Builder) { b.Prefetch(Hint{}) })
	full, short := make([]byte, 128), make([]byte, 127)
	shards := [][]byte{full, nil, nil, full}
	for _, k := range Kernels() {
		for name, err := range map[string]error{
			"short words":       k.RunWords(plain, short, 32),
			"odd width":         k.RunWords(plain, full, 24),
			"width 16":          k.RunWords(plain, full, 16),
			"no code":           k.RunWords(nil, full, 8),
			"prefetch in words": k.RunWords(prefetching, full, 8),
			"fused on shards":   k.RunShards(fused, [][]byte{full, full, full, full}, 128, 0, 128, 64),
			"too few shards":    k.RunShards(plain, shards[:3], 128, 0, 128, 64),
			"short input":       k.RunShards(plain, [][]byte{short, nil, nil, full}, 128, 0, 128, 64),
			"short output":      k.RunShards(plain, [][]byte{full, nil, nil, short}, 128, 0, 128, 64),
			"past the end":      k.RunShards(plain, shards, 128, 64, 192, 64),
			"before the start":  k.RunShards(plain, shards, 128, -1, 128, 64),
			"under one tile":    k.RunShards(plain, shards, 128, 65, 128, 64),
			"unequal sources":   k.XOR5(full, [5][]byte{full, full, full, full, full[:64]}),
			"part of a line":    k.XOR5(short, [5][]byte{short, short, short, short, short}),
			"odd tile":          k.RunShards(plain, shards, 128, 0, 128, 96),
		} {
			if err == nil {
				t.Errorf("%s, %s: no error", k.Name(), name)
			}
		}
	}
}

// An emulated run names the kernels that it is there to test, so that it fails
// if detection leaves one out or lets a wrong one in.
func TestExpectedKernels(t *testing.T) {
	want := os.Getenv("LDPC_EXPECT_KERNELS")
	if want == "" {
		t.Skip("LDPC_EXPECT_KERNELS is not set")
	}
	var names []string
	for _, k := range Kernels() {
		names = append(names, k.Name())
	}
	if got := strings.Join(names, ","); got != want {
		t.Fatalf("the kernels under test are %s, want %s", got, want)
	}
}

func TestChoose(t *testing.T) {
	t.Setenv("LDPC_KERNEL", "")
	if k, err := Choose(""); err != nil || k != Kernels()[0] {
		t.Errorf("by default: %s, %v", k.Name(), err)
	}
	for set, name := range isaNames {
		t.Setenv("LDPC_KERNEL", name)
		k, err := Choose("")
		if here := slices.Contains(usable, isa(set)); here != (err == nil) || here && k.Name() != name {
			t.Errorf("LDPC_KERNEL=%s: %s, %v", name, k.Name(), err)
		}
		if k, err := Choose("generic"); err != nil || k.Name() != "generic" {
			t.Errorf("a name does not override LDPC_KERNEL=%s: %s, %v", name, k.Name(), err)
		}
	}
	if _, err := Choose("mmx"); err == nil || !strings.Contains(err.Error(), "generic") {
		t.Errorf("an unknown name does not list the choices: %v", err)
	}
}

// BenchmarkXOR times 5→1 XORs among slots that fit the first-level cache.
func BenchmarkXOR(b *testing.B) {
	const slots, ops, arity = 48, 1000, 5
	rng := rand.New(rand.NewPCG(4, 4))
	var instructions []instruction
	for range ops {
		s := instruction{dst: rng.Int32N(slots), count: 1}
		for range arity {
			s.srcs = append(s.srcs, rng.Int32N(slots))
		}
		instructions = append(instructions, s)
	}
	code := build(b, instructions, false)
	for _, k := range Kernels() {
		for _, width := range []int{8, 32, 64, 512} {
			b.Run(fmt.Sprintf("kernel=%s/width=%d", k.Name(), width), func(b *testing.B) {
				words := Aligned(testColumns * width)
				b.SetBytes(int64(ops * arity * width))
				for b.Loop() {
					if err := k.RunWords(code, words, width); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
