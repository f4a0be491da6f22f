package jit

import (
	"bytes"
	"errors"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"testing"
	"time"
)

// flip returns a program that copies 32 bytes a turn, and flips the bits of mask in each word.
func flip(mask uint64) *Listing {
	b := OnBuffers(Target{Width: 32}, 32, 32)
	b.Store(Place{1, 0}, 32, b.Op(Xor, b.View(Place{0, 0}, 32), b.Splat(mask)))
	return b.Listing()
}

func TestOnTwoBuffersChecksAsRunDoes(t *testing.T) {
	run := compile(t, flip(0x0101010101010101)).OnTwoBuffers()
	for _, c := range []struct{ in, out, turns, written int }{
		{32, 32, 1, 32}, {64, 64, 1, 32}, {64, 64, 2, 64}, {31, 32, 1, 0}, {32, 31, 1, 0}, {64, 63, 2, 0}, {32, 32, 0, 0},
	} {
		out := make([]byte, c.out)
		err := run(make([]byte, c.in), out, c.turns)
		if written := bytes.Count(out, []byte{1}); written != c.written || (err == nil) != (written > 0) {
			t.Errorf("%+v: %d bytes were written; error %v", c, written, err)
		}
	}
}

// CI sets LDPC_EXPECT_JIT, so that a run which should test one case cannot pass on another.
func TestExpectedState(t *testing.T) {
	want := os.Getenv("LDPC_EXPECT_JIT")
	if want == "" {
		t.Skip("LDPC_EXPECT_JIT is not set")
	}
	got := "on"
	if _, err := flip(1).Compile(); denied.Load() {
		got = "denied"
	} else if err != nil {
		got = "off"
	}
	if got != want || Enabled() != (got == "on") {
		t.Errorf("machine code is %s and Enabled is %v, want %s", got, Enabled(), want)
	}
}

func TestNothingIsWritableAndExecutable(t *testing.T) {
	code := compile(t, flip(1))
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip(err)
	}
	anonymous := 0
	for line := range strings.Lines(string(maps)) {
		if fields := strings.Fields(line); strings.Contains(fields[1], "wx") {
			t.Errorf("mapped: %s", line)
		} else if fields[1] == "r-xp" && len(fields) == 5 {
			anonymous++
		}
	}
	if runtime.KeepAlive(code); anonymous == 0 {
		t.Errorf("the code is not among\n%s", maps)
	}
}

// collect runs the garbage collector until no executable memory is left.
func collect(t *testing.T) {
	t.Helper()
	for tries := 0; mapped.Load() != 0; tries++ {
		if tries == 2000 {
			t.Fatalf("%d bytes stay mapped", mapped.Load())
		}
		runtime.GC()
		time.Sleep(time.Millisecond) // cleanups run on a goroutine of their own
	}
}

func TestMemoryIsBoundedAndFreed(t *testing.T) {
	compile(t, flip(1))
	collect(t)
	l := flip(1).Allocate()
	var codes []*Code
	for {
		code, err := l.Compile()
		if errors.Is(err, ErrFull) {
			break
		} else if codes = append(codes, code); err != nil || len(codes) > MaxMapped/4096 {
			t.Fatalf("%d codes, and error %v", len(codes), err)
		}
	}
	defer SetEager(SetEager(false))
	var d Deferred
	use := func() *Code { return d.Use(4, 1, func() *Listing { return l }, func(*Code) bool { return true }) }
	if use() != nil || mapped.Load() != MaxMapped {
		t.Errorf("code was made with %d bytes mapped", mapped.Load())
	}
	runtime.KeepAlive(codes)
	if collect(t); use() == nil {
		t.Error("no code was made once there was room again")
	}
}

func TestDeferred(t *testing.T) {
	compile(t, flip(1))
	defer SetEager(SetEager(false))
	for _, agrees := range []bool{true, false} {
		var d Deferred
		built, before := 0, ReadStats()
		for call := 1; call <= 20; call++ {
			code := d.Use(10, 100, func() *Listing { built++; return flip(1) }, func(*Code) bool { return agrees })
			if (code != nil) != (agrees && call >= 10) || code != d.code.Load() {
				t.Errorf("agrees %v, call %d: code %p", agrees, call, code)
			}
		}
		after := ReadStats()
		if built != 1 || after.Compiled-before.Compiled != int64(bit(agrees)) || after.Rejected-before.Rejected != int64(bit(!agrees)) {
			t.Errorf("agrees %v: built %d times, and the counts went from %+v to %+v", agrees, built, before, after)
		}
	}
}

// Signals and collections arrive while code runs that nothing else refers to.
func TestRunsUnderCollectorAndProfiler(t *testing.T) {
	compile(t, flip(1))
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	const size = 1 << 20
	var wg sync.WaitGroup
	for range 3 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			in, out := make([]byte, size), make([]byte, size)
			for i := range uint64(100) {
				code, err := flip(i * 0x0101010101010101).Compile()
				if err != nil || code.Run(size/32, in, out) != nil || bytes.Count(out, []byte{byte(i)}) != size {
					t.Errorf("round %d: a wrong result, or error %v", i, err)
					return
				}
				if i%10 == 0 {
					runtime.GC()
				}
			}
		}()
	}
	wg.Wait()
}

func TestRunAllocatesNothing(t *testing.T) {
	code, in, out := compile(t, flip(1)), make([]byte, 64), make([]byte, 64)
	if allocs := testing.AllocsPerRun(10, func() { code.Run(2, in, out) }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
