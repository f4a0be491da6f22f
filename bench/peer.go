package bench

import (
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	dropin "github.com/ldpc/ldpc/engine/reedsolomon"
	"github.com/ldpc/ldpc/internal/multiply"
)

// A parityKind is a way to compute parity. Codecs of one kind can share their parity shards.
type parityKind int

const (
	ldpcParity     parityKind = iota
	comparedParity            // of our other version
	matrixParity
	leopard8Parity
	leopard16Parity
	callersParity // of StripesConfig.Encoders[0]; those of the others follow
)

// A mode is one way to set up reedsolomon.
type mode struct {
	name    string
	kind    parityKind
	options []reedsolomon.Option
}

// peerModes lists the modes of which one is the fastest on one core.
func peerModes(shape Shape, size int) []mode {
	type options = []reedsolomon.Option
	leopard16 := mode{"Leopard GF(2^16)", leopard16Parity, options{reedsolomon.WithLeopardGF16(true), reedsolomon.WithWorkAllocator(new(keptWork))}}
	if shape.Data+shape.Parity > 256 {
		return []mode{leopard16}
	}
	// Above ten shards, only the code for several goroutines uses GFNI and works
	// in tiles. It is also the faster one when they all run on one core, and a
	// split just below the shard size makes it start only one.
	matrix := func(name string, goroutines, split int) mode {
		return mode{name, matrixParity, options{reedsolomon.WithMaxGoroutines(goroutines), reedsolomon.WithMinSplitSize(split), reedsolomon.WithFastOneParityMatrix()}}
	}
	return []mode{
		matrix("matrix", 1, size),
		matrix("matrix, tiled", 2, size-1),
		matrix("matrix, halved", 2, 512),
		{"Leopard GF(2^8)", leopard8Parity, options{reedsolomon.WithLeopardGF(true), reedsolomon.WithWorkAllocator(new(keptWork))}},
		leopard16,
	}
}

// keptWork gives Leopard its work buffers. Its own pool would lose them to the
// garbage collector while others have their turn. It serves one call at a time.
type keptWork struct{ buffers, lent [][]byte }

func (w *keptWork) Get(n, size int) [][]byte {
	if len(w.buffers) != n || len(w.buffers[0]) != size {
		w.buffers = reedsolomon.AllocAligned(n, size)
	}
	w.lent = append(w.lent[:0], w.buffers...) // Leopard may change the slices
	return w.lent
}

func (*keptWork) Put([][]byte) {}

// instructionLimits hold reedsolomon, and our package with its options, to the instructions
// that a kernel uses.
type instructionLimits struct {
	peer   []reedsolomon.Option
	dropIn []dropin.Option
	text   string
}

func limitsFor(kernelName string) instructionLimits {
	l := instructionLimits{text: "with all that this CPU has"}
	forbid := func(peer func(bool) reedsolomon.Option, ours func(bool) dropin.Option) {
		l.peer, l.dropIn = append(l.peer, peer(false)), append(l.dropIn, ours(false))
	}
	kernel, _ := asm.Choose(kernelName) // Timing.start has checked it
	if kernelName == "generic" && len(asm.Kernels()) == 1 {
		return l
	}
	if kernelName != "avx512" && cpuid.CPU.Has(cpuid.AVX512F) {
		forbid(reedsolomon.WithAVX512, dropin.WithAVX512)
		l.text = "held to AVX2"
	}
	if !multiply.UsesGFNI(kernel) && cpuid.CPU.Has(cpuid.GFNI) {
		forbid(reedsolomon.WithGFNI, dropin.WithGFNI)
		forbid(reedsolomon.WithAVXGFNI, dropin.WithAVXGFNI)
		l.text = "held to " + strings.ToUpper(kernelName) + " without GFNI"
	}
	if (kernelName == "sse2" || kernelName == "generic") && cpuid.CPU.Has(cpuid.AVX2) {
		forbid(reedsolomon.WithAVX2, dropin.WithAVX2)
		l.text = "held to SSSE3, the least that it multiplies with"
	}
	if kernelName == "generic" {
		forbid(reedsolomon.WithSSSE3, dropin.WithSSSE3)
		forbid(reedsolomon.WithSSE2, dropin.WithSSE2)
		forbid(reedsolomon.WithNEON, dropin.WithNEON)
		l.text = "held to portable Go"
	}
	return l
}
