package tiles

import (
	"slices"
	"sync/atomic"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/program"
)

// Compiled holds the machine code of one program: some for each kernel and regime that
// has been used enough to pay for it. It is safe for concurrent use.
type Compiled struct {
	program *program.Program
	written []int32
	probes  []int32 // see probesOf
	profile
	isCheck bool // its output is read at once, so it must not be streamed

	codes [targets]atomic.Pointer[[regimes]jit.Deferred]
}

// A target is AVX2 or AVX-512, with GFNI or without.
const targets = 4

// MinCompiled is the shortest range of bytes that machine code runs on.
const MinCompiled = 128

// NewCompiled returns the holder for p, which must not change afterwards. It has those
// inputs and outputs, and may be the repair of a sparse code. Nothing is compiled yet.
func NewCompiled(p *program.Program, inputs, outputs []int32, isRepair bool) *Compiled {
	return &Compiled{
		program: p, written: outputs, probes: probesOf(inputs),
		profile: profile{len(inputs), len(outputs), len(p.Srcs) + len(p.Dst) + p.Multiplies(), isRepair},
		isCheck: len(p.Dst) > 0 && p.IsOr(len(p.Dst)-1),
	}
}

// A Code is machine code for a program.
type Code struct{ code *jit.Code }

// Run works on the bytes from from to to, which are all those for which c was chosen or
// a part that is cut at multiples of [asm.MaxTile]. It writes nothing unless every
// shard that it uses has that size.
func (c Code) Run(_ asm.Kernel, shards [][]byte, size, from, to int) error {
	return c.code.RunShards(shards, size, from, to)
}

// TrialSize is the length of aligned shards on which to try new code. It takes the code
// through its loops, across a tile where that is short, and over a last partial step.
const TrialSize = 512 + 128 + 64

// Use returns the machine code for a call on those shards, which should have that size. If
// there is none it reports false, and counts the call towards the price of making some. It
// puts new code to use only if agrees finds that it does what the tape does.
func (c *Compiled) Use(k asm.Kernel, shards [][]byte, size int, agrees func(Code) bool) (Code, bool) {
	target, ok := jit.TargetOf(k.Name())
	if !ok || size < MinCompiled || !c.compiles(size, target) {
		return Code{}, false
	}
	index := target.Width / 64
	if multiply.UsesGFNI(k) {
		index += 2
	} else {
		target.Features &^= jit.GFNI
	}
	codes := &c.codes[index]
	if codes.Load() == nil {
		codes.CompareAndSwap(nil, new([regimes]jit.Deferred))
	}

	r := regimeOf(c.inputs+c.outputs, size, cpucache.Here, func() bool { return cpucache.SeemCold(shards, c.probes) })
	unaligned := func(j int32) bool { return !jit.IsAligned(shards[j], 64) }
	if r&far != 0 && !c.isCheck && size%64 == 0 && !slices.ContainsFunc(c.written, unaligned) {
		r |= aligned
	}
	// The unit is one byte of one term, of which the tape does about 150 in a nanosecond and
	// machine code 250. Compiling and checking take about 0.5 µs a term, and 100 µs besides.
	const pricePerTerm, fixedPrice = 256 << 10, 48 << 20
	work := int64(c.work)
	code := codes.Load()[r].Use(work*int64(size), work*pricePerTerm+fixedPrice,
		func() *jit.Listing { return lower(c.program, target, c.design(r, target)) },
		func(code *jit.Code) bool { return agrees(Code{code}) })
	return Code{code}, code != nil
}
