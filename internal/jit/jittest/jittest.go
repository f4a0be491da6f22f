// Package jittest helps to test packages that compile to machine code.
package jittest

import (
	"fmt"
	"os"
	"runtime/debug"
	"testing"

	"github.com/ldpc/ldpc/internal/jit"
)

// Main is a TestMain that also fails if any machine code disagreed with its interpreter.
// The results would not show that, as such code is dropped.
func Main(m *testing.M) {
	status := m.Run()
	if n := jit.ReadStats().Rejected; n > 0 {
		fmt.Fprintf(os.Stderr, "FAIL: %d compiled programs disagreed with their interpreters\n", n)
		status = 1
	}
	os.Exit(status)
}

// Eager compiles every program at its first use, until the end of the test. That must not
// run in parallel with others.
func Eager(t testing.TB) {
	before := jit.SetEager(true)
	t.Cleanup(func() { jit.SetEager(before) })
}

// Deferring is the opposite of [Eager], for a test of when compiling happens.
func Deferring(t testing.TB) {
	before := jit.SetEager(false)
	t.Cleanup(func() { jit.SetEager(before) })
}

// Targets has one target of each kind. A [jit.Listing] can be evaluated for any of them.
var Targets = []jit.Target{
	{Width: 32},
	{Width: 32, Features: jit.GFNI},
	{Width: 64, Features: jit.AVX512},
	{Width: 32, Features: jit.AVX512 | jit.GFNI | jit.VBMI | jit.VBMI2},
	{Width: 64, Features: jit.AVX512 | jit.GFNI | jit.VBMI | jit.VBMI2},
}

// Stages returns l as it is, allocated, and compiled if this machine can run that.
func Stages(t testing.TB, l *jit.Listing) map[string]jit.Runner {
	t.Helper()
	stages := map[string]jit.Runner{"virtual": l, "allocated": l.Allocate()}
	code, err := l.Compile()
	if err == nil {
		stages["compiled"] = code
	} else if Runs(l.Target) {
		t.Fatal(err)
	}
	return stages
}

// Runs reports whether code for that target can be run here.
func Runs(target jit.Target) bool {
	best, ok := jit.TargetOf("avx512")
	if !ok {
		best, ok = jit.TargetOf("avx2")
	}
	return ok && best.Has(target.Features)
}

// Compiles reports whether machine code is made here for the kernel of that name. It tries,
// since only that shows whether the system allows executable memory.
func Compiles(kernel string) bool {
	if target, ok := jit.TargetOf(kernel); ok {
		jit.OnBuffers(target, 0).Listing().Compile() // a refusal turns compiling off
	}
	_, ok := jit.TargetOf(kernel)
	return ok
}

// SteadyAllocs returns how often call allocates in the long run. Any one call may lay a
// program out or compile it, so this takes the least of several counts. The collector is off
// meanwhile, as after each collection a sync.Pool allocates its own tables anew.
func SteadyAllocs(call func()) float64 {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	least := testing.AllocsPerRun(5, call)
	for tries := 0; tries < 10 && least > 0; tries++ {
		least = min(least, testing.AllocsPerRun(5, call))
	}
	return least
}
