// Package bench measures this module against its rivals: codewords against the
// dense generator matrix and Richardson–Urbanke, and storage stripes against
// klauspost/reedsolomon. It is the library behind the ldpcbench command.
//
// To time an encoder of your own, give it to [Packed] as a [PackedEncoder], to [Stripes] as
// a [StripeEncoder], or to [Commands] as a program.
//
// Every contender's output is checked before it is timed, and contenders are
// timed in alternation. In JSON a ratio is the median of the ratios within each
// round. In text and charts it is the quotient of the two figures as printed.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/bench/internal/timing"
	"github.com/ldpc/ldpc/internal/jit"
)

// A Report is the result of a run. encoding/json gives the same data as Text,
// with every sample.
type Report interface {
	Text() string // tables, at most 100 columns wide
	SVG() []byte  // a chart
}

// Timing holds the settings that all timed runs share.
type Timing struct {
	Kernel   string        // as for engine.WithKernel; "" chooses
	Time     time.Duration // spent on each figure, unless a single call takes longer
	Rounds   int           // samples that Time is divided into
	Progress Progress

	// MemoryLimit bounds the bytes that one code or stripe keeps in use, going by
	// an estimate. Garbage comes on top, unless debug.SetMemoryLimit holds it
	// down. 0 selects 2 GiB, or 1 GiB on 32 bits.
	MemoryLimit int64
}

// Progress is told how far a run has come. It may be nil.
type Progress func(stage string, done, total int)

const maxRounds = 1000

// start checks the settings, fills in their defaults and describes the run.
func (t *Timing) start(ctx context.Context) (report.Run, error) {
	switch {
	case ctx == nil:
		return report.Run{}, errNoContext
	case t.Time <= 0 || t.Time > time.Hour:
		return report.Run{}, fmt.Errorf("the time for each measurement is %v; it must be above 0 and at most 1h", t.Time)
	case t.Rounds < 1 || t.Rounds > maxRounds:
		return report.Run{}, fmt.Errorf("the number of rounds is %d; it must be from 1 to %d", t.Rounds, maxRounds)
	case t.MemoryLimit < 0 || t.MemoryLimit > math.MaxInt:
		return report.Run{}, fmt.Errorf("the memory limit is %d bytes; it must be from 1 to %d, or 0 for the default", t.MemoryLimit, math.MaxInt)
	}
	t.MemoryLimit = cmp.Or(t.MemoryLimit, defaultMemoryLimit)
	kernel, err := asm.Choose(t.Kernel)
	t.Kernel = kernel.Name()
	return report.Run{
		CPU:      cpuName(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Go:       runtime.Version(),
		Kernel:   kernel.Name(),
		Rounds:   t.Rounds,
		Seconds:  t.Time.Seconds(),
	}, err
}

// compiles reports whether programs can become machine code on the kernel. Ask after a run,
// since the system refuses executable memory only when that is tried.
func (t *Timing) compiles() bool {
	_, hasTarget := jit.TargetOf(t.Kernel)
	return hasTarget && jit.Enabled()
}

var errNoContext = errors.New("no context was given")

func cpuName() string {
	name := strings.TrimSpace(cpuid.CPU.BrandName)
	if name == "" {
		name = "unknown CPU"
	}
	if runtime.GOARCH == "amd64" { // virtual machines often hide the model's name
		name += fmt.Sprintf(" (family %d, model %d)", cpuid.CPU.Family, cpuid.CPU.Model)
	}
	return report.Name(name)
}

func (p Progress) report(stage string, done, total int) {
	if p != nil {
		p(stage, done, total)
	}
}

// A contender is a call under test.
type contender struct {
	name  string
	call  func() error
	check func() error // makes the call with random bytes in its outputs, and says what is wrong with the result

	// adapts is set if use may change how the call works, as when the engine compiles a program
	// that has run enough. Such a call is warmed up, and checked again after it was timed.
	adapts bool

	samples timing.Samples
}

// race checks each of the contenders, and then times them all in alternation.
// The stage names this part of the run to Progress.
func (t *Timing) race(ctx context.Context, stage string, contenders []*contender) error {
	if err := t.checkAll(ctx, stage, contenders); err != nil {
		return err
	}
	adapting := slices.DeleteFunc(slices.Clone(contenders), func(c *contender) bool { return !c.adapts })
	for i, c := range adapting {
		t.Progress.report(stage+": warming up before timing", i, len(adapting))
		if err := t.warm(ctx, c); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	calls := make([]func() error, len(contenders))
	for i, c := range contenders {
		calls[i] = c.call
	}
	progress := func(done, total int) { t.Progress.report(stage+": timing", done, total) }
	var samples []timing.Samples
	for range mostTimings {
		compiled := jit.ReadStats().Compiled
		var err error
		if samples, err = timing.Alternate(ctx, timing.Plan{Time: t.Time, Rounds: t.Rounds, Progress: progress}, calls); err != nil {
			return err
		}
		if len(adapting) == 0 || jit.ReadStats().Compiled == compiled {
			break
		}
	}
	if err := t.checkAll(ctx, stage, adapting); err != nil {
		return err
	}
	for i := range samples {
		contenders[i].samples = samples[i]
	}
	return nil
}

// mostTimings bounds how often the rounds start again because a program was compiled
// during them, which makes its earlier samples stale.
const mostTimings = 3

// warm brings c to the state of a call that has long been in use. What would be compiled
// some day is compiled now, and what the engine decides by counting calls gets some time.
func (t *Timing) warm(ctx context.Context, c *contender) error {
	const longest = 500 * time.Millisecond
	if err := callEagerly(c.call); err != nil {
		return err
	}
	return timing.Warm(ctx, c.call, min(t.Time/2, longest))
}

var eagerTurn sync.Mutex // so that runs at the same time put the setting back as it was

func callEagerly(call func() error) error {
	eagerTurn.Lock()
	defer eagerTurn.Unlock()
	defer jit.SetEager(jit.SetEager(true))
	return call()
}

func (t *Timing) checkAll(ctx context.Context, stage string, contenders []*contender) error {
	for i, c := range contenders {
		t.Progress.report(stage+": checking", i, len(contenders))
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := c.check(); err != nil {
			return fmt.Errorf("%s is wrong, so it gets no figure: %w", c.name, err)
		}
	}
	return nil
}

// speedup returns how many times faster a call of c is than one of other.
func (c *contender) speedup(other *contender) float64 {
	return timing.Speedup(c.samples, other.samples)
}

func (c *contender) timing() report.Timing {
	return report.Timing{Seconds: c.samples.Median(), Spread: c.samples.Spread(), Samples: c.samples}
}

func checkChoices[Choice ~string](what string, given []Choice, choices ...Choice) error {
	var names []string
	for _, choice := range choices {
		names = append(names, string(choice))
	}
	for _, choice := range given {
		if !slices.Contains(choices, choice) {
			return fmt.Errorf("unknown %s %q; choose from %s", what, choice, strings.Join(names, ", "))
		}
	}
	return nil
}

// checkShardSize admits whole cache lines only, so that all shards are aligned
// and every mode of reedsolomon can take them.
func checkShardSize(size int) error {
	if size < 64 || size%64 != 0 {
		return fmt.Errorf("the shard size is %d bytes; it must be a positive multiple of 64", size)
	}
	return nil
}

// named puts the name of a code or stripe before an error, but leaves a cancellation as it is.
func named(ctx context.Context, name string, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("%s: %w", name, err)
}

// newRandom returns the same stream in every run.
func newRandom() *rand.ChaCha8 { return rand.NewChaCha8([32]byte{}) }
