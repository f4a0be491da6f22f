package words

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/program"
)

// A Runner runs one program on flat words. It interprets the program at first, and
// compiles it for a width where that wins, once it has run often enough. It is safe for concurrent use.
type Runner struct {
	program *program.Program
	code    *asm.Code
	shape   shape

	// By kernel, AVX2 and then AVX-512, and by width: 8, 32 and 64.
	compiled [2][3]jit.Deferred
}

// runsToPay is how many runs save as much time as compiling takes. Both grow with the
// length of the program.
const runsToPay = 1000

// New lays p out for the interpreter. p must not change afterwards.
func New(p *program.Program) (*Runner, error) {
	if p.Coefs != nil {
		return nil, errors.New("a program with coefficients runs only on shards")
	}
	code, fused, err := layOut(p)
	if err != nil {
		return nil, err
	}
	return &Runner{program: p, code: code, shape: shape{fused, isChain(p)}}, nil
}

// Run is [asm.Kernel.RunWords] for the program.
func (r *Runner) Run(k asm.Kernel, buffer []byte, width int) error {
	if code := r.machineCode(k, width); code != nil && len(buffer) >= r.program.Columns*width {
		return code.Run(1, buffer)
	}
	return k.RunWords(r.code, buffer, width)
}

// machineCode counts a run, and returns nil if it must be interpreted.
func (r *Runner) machineCode(k asm.Kernel, width int) *jit.Code {
	target, ok := jit.TargetOf(k.Name())
	if !ok || !gains(target, r.program, r.shape, width, cpucache.Here) {
		return nil
	}
	return r.compiled[target.Width/64][width/32].Use(1, runsToPay,
		func() *jit.Listing { return listing(r.program, target.Features, width) },
		func(code *jit.Code) bool { return r.agrees(code, k, width) })
}

// Compiles reports whether a Runner would in time compile p for that kernel and width,
// given whether the interpreter fuses its strands.
func Compiles(k asm.Kernel, p *program.Program, fused bool, width int) bool {
	target, ok := jit.TargetOf(k.Name())
	return ok && FitsCache(p, width, cpucache.Here) && gains(target, p, shape{fused, isChain(p)}, width, cpucache.Here)
}

// A shape says what makes a program quick to interpret.
type shape struct {
	fused bool // its strands run as long vectors
	chain bool // its running sum stays in registers
}

// isChain reports whether nearly every op reads the result of the one before, as in an accumulator.
func isChain(p *program.Program) bool {
	breaks := len(p.Dst) / 8 // that it may still have
	for op := 1; op < len(p.Dst) && breaks > 0; op++ {
		if !slices.Contains(p.Sources(op), p.Dst[op-1]) {
			breaks--
		}
	}
	return breaks > 0
}

// gains reports whether machine code would beat the interpreter. Its speed is that of
// fetching it, about ten bytes for each operand. The interpreter's code is shorter, and is
// decoded only once for a word of several vectors, or for a fused strand.
func gains(target jit.Target, p *program.Program, s shape, width int, caches cpucache.Sizes) bool {
	const maxQuickOperands = 12_000 // of a program that the interpreter is quick at
	switch {
	case width != 8 && width != 32 && width != target.Width:
		return false
	case s.fused && width == 8, (s.fused || s.chain) && len(p.Srcs) > maxQuickOperands:
		return false
	}
	return FitsCache(p, width, caches)
}

// FitsCache reports whether the machine code of p and its words, of that width, leave
// some room in the second-level cache.
func FitsCache(p *program.Program, width int, caches cpucache.Sizes) bool {
	const operandBytes = 10
	return operandBytes*int64(len(p.Srcs)+len(p.Dst))+int64(p.Columns)*int64(width) <= int64(caches.L2)*4/5
}

// agrees compares machine code with the interpreter, on random words.
func (r *Runner) agrees(code *jit.Code, k asm.Kernel, width int) bool {
	want := make([]byte, r.program.Columns*width)
	rand.NewChaCha8([32]byte{}).Read(want)
	got := bytes.Clone(want)
	return k.RunWords(r.code, want, width) == nil && code.Run(1, got) == nil && bytes.Equal(got, want)
}
