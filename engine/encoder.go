// Package engine runs a compiled XOR program on many codewords at once.
//
// The data is bit-sliced: each column of the code has one wide word, and each
// bit of that word, a lane, belongs to another codeword. The word may be a
// uint64, four of them, or a whole shard. [Encoder.EncodePacked] takes ordinary
// packed messages and does the slicing itself, or for a quasi-cyclic code works on
// its circulants when that is faster.
package engine

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
)

// An Encoder runs one program. It is safe for concurrent use, and with one
// worker it allocates only in the first call of each kind, and in the few later ones
// that make machine code or tables. It never writes to message columns, and what the
// other columns held before does not matter.
type Encoder struct {
	kernel  asm.Kernel
	workers int
	program *schedule.Program
	n       int
	message []int

	sentBits int        // the columns that are neither shortened nor punctured
	order    *sendOrder // nil if a packed codeword is just those

	encode *run.Routine
	check  *run.Check
	unread run.Lazy[[]int32] // the message columns that are in no check

	packed packedPlan
}

// An Option changes how an Encoder runs, never what it computes.
type Option func(*options)

type options struct {
	kernel  string
	workers int
}

// WithKernel forces one of [Kernels]. Without it, or given "", the environment
// variable LDPC_KERNEL decides, and failing that the CPU.
func WithKernel(name string) Option { return func(o *options) { o.kernel = name } }

// WithWorkers lets one call on shards or packed data use up to n goroutines.
// The default is 1, and 0 means GOMAXPROCS.
func WithWorkers(n int) Option { return func(o *options) { o.workers = n } }

// Kernels returns the names of the kernels that this CPU and build can run,
// fastest first.
func Kernels() []string {
	var names []string
	for _, k := range asm.Kernels() {
		names = append(names, k.Name())
	}
	return names
}

// New returns an Encoder for p. It is cheap: p is laid out for each kind of call
// when the first such call comes.
func New(p *schedule.Program, opts ...Option) (*Encoder, error) {
	if p == nil || p.Graph() == nil {
		return nil, errors.New("no program was given; make one with schedule.Compile")
	}
	o := options{workers: 1}
	for _, opt := range opts {
		if opt != nil {
			opt(&o)
		}
	}
	if o.workers < 0 {
		return nil, fmt.Errorf("%d workers were asked for; give 1 or more, or 0 for every core", o.workers)
	}
	if o.workers == 0 {
		o.workers = runtime.GOMAXPROCS(0)
	}
	kernel, err := asm.Choose(o.kernel)
	if err != nil {
		return nil, err
	}
	e := newEncoder(p, kernel, o)
	if p.Reorders() {
		e.order = newSendOrder(newEncoder(p, kernel, o))
	}
	return e, nil
}

// newEncoder returns an Encoder that sends p's columns in rising order.
func newEncoder(p *schedule.Program, kernel asm.Kernel, o options) *Encoder {
	return &Encoder{
		kernel:   kernel,
		workers:  o.workers,
		program:  p,
		n:        p.Graph().Bits(),
		message:  p.MessageBits(),
		sentBits: p.Graph().Bits() - len(p.Shortened()) - len(p.Punctured()),
		encode:   run.New(program.Unseal(p)),
		check:    run.NewCheck(p.Graph()),
	}
}

// Kernel returns the name of the kernel in use.
func (e *Encoder) Kernel() string { return e.kernel.Name() }

// usable refuses a nil or zero Encoder.
func (e *Encoder) usable() error {
	if e == nil || e.encode == nil {
		return errors.New("the encoder was not made by engine.New")
	}
	return nil
}

// wantColumns checks that the caller gave one word or shard for each column.
func (e *Encoder) wantColumns(got int, what string) error {
	if err := e.usable(); err != nil {
		return err
	}
	if got != e.n {
		return fmt.Errorf("got %d %s; the code has %d columns and needs one for each", got, what, e.n)
	}
	return nil
}
