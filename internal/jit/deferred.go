package jit

import (
	"errors"
	"os"
	"sync/atomic"
)

// LDPC_JIT is read once. "off" turns compiling off. "eager" compiles everything at its
// first use, which is for tests.
var (
	setting = os.Getenv("LDPC_JIT")
	eager   atomic.Bool
	denied  atomic.Bool // the system has refused executable memory

	compiled, rejected atomic.Int64
)

func init() { eager.Store(setting == "eager") }

// Enabled reports whether machine code can be made, as far as is known without trying.
func Enabled() bool { return supported && setting != "off" && !denied.Load() }

// SetEager makes every [Deferred] compile at its next use, or undoes that, and returns the
// setting before. It is for tests and benchmarks.
func SetEager(on bool) bool { return eager.Swap(on) }

// IsEager reports whether everything is compiled at its first use.
func IsEager() bool { return eager.Load() }

// Stats counts what has happened in this process.
type Stats struct {
	Compiled int64 // codes that were put to use
	Rejected int64 // codes that disagreed with their interpreters, each a bug in this module
	Mapped   int64 // bytes of executable memory now
}

// ReadStats returns the counts so far.
func ReadStats() Stats { return Stats{compiled.Load(), rejected.Load(), mapped.Load()} }

// A Deferred holds the machine code for a job that is interpreted until then. It compiles
// once the interpreter has lost as much time as compiling takes, so that the total is
// never more than twice the best possible. Its zero value is ready, and it is safe for
// concurrent use.
type Deferred struct {
	code    atomic.Pointer[Code]
	lost    atomic.Int64
	claimed atomic.Bool // one goroutine is compiling, or that has failed for good
}

// Use returns the machine code for one call, or nil if the caller must interpret. saving
// is what the code would save in this call, and price what making it takes, in any one unit.
//
// build may return nil to decline for good. agrees must run the new code and the
// interpreter on random input, and report whether their results are the same; if not, the
// code is dropped. Other goroutines go on interpreting while these two run.
func (d *Deferred) Use(saving, price int64, build func() *Listing, agrees func(*Code) bool) *Code {
	if c := d.code.Load(); c != nil || d.claimed.Load() || !Enabled() {
		return c
	}
	if d.lost.Add(saving) < price && !eager.Load() || d.claimed.Swap(true) {
		return nil
	}
	l := build()
	if l == nil {
		return nil
	}
	codes, err := CompileChecked(func(codes []*Code) bool { return agrees(codes[0]) }, l)
	if errors.Is(err, ErrFull) { // other code may have been freed when this has paid again
		d.lost.Store(-3 * price)
		d.claimed.Store(false)
	}
	if err != nil {
		return nil
	}
	d.code.Store(codes[0])
	return codes[0]
}

// CompileChecked compiles listings that do one job together, for a caller that decides
// for itself when that pays. agrees is as in [Deferred.Use]. An error wraps
// [errors.ErrUnsupported].
func CompileChecked(agrees func([]*Code) bool, listings ...*Listing) ([]*Code, error) {
	codes := make([]*Code, len(listings))
	for i, l := range listings {
		var err error
		if codes[i], err = l.Compile(); err != nil {
			return nil, errors.Join(errors.ErrUnsupported, err)
		}
	}
	if !agrees(codes) {
		rejected.Add(1)
		return nil, errors.ErrUnsupported
	}
	compiled.Add(1)
	return codes, nil
}
