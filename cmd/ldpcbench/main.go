// Ldpcbench measures LDPC encoding on this machine, beside its rivals.
//
//	ldpcbench [codes [CODE...] | stripes | tolerance] [--json] [--svg FILE]
//
// With no arguments it times four built-in codes and one stripe. See ldpcbench --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/alecthomas/kong"

	"github.com/ldpc/ldpc/bench"
	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/memory"
	"github.com/ldpc/ldpc/cmd/internal/outfile"
)

const program = "ldpcbench"

const description = `Measure LDPC encoding on this machine, beside its rivals.

Examples:

	ldpcbench
	ldpcbench stripes --shapes 1000+200 --svg stripes.svg`

type grammar struct {
	Version kong.VersionFlag `help:"Print the version."`
	Output  outputFlags      `embed:""`

	Codes     codesCommand     `cmd:"" default:"withargs" help:"Time the encoding of codewords (the default)."`
	Stripes   stripesCommand   `cmd:"" help:"Time the erasure code against reedsolomon."`
	Tolerance toleranceCommand `cmd:"" help:"Find how many random losses a stripe survives."`
}

type environment struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	output         *outputFlags
}

func main() { command.Main(run) }

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	var root grammar
	env := &environment{ctx, stdin, stdout, stderr, &root.Output}
	return command.Run(ctx, program, &root, args, stdout, stderr, kong.Description(description), kong.Bind(env))
}

type timingFlags struct {
	Kernel string        `group:"Timing" placeholder:"NAME" help:"Kernel: generic, sse2, avx2, avx512 or neon. Default: LDPC_KERNEL, or the fastest."`
	Time   time.Duration `group:"Timing" default:"70ms" help:"Time spent on each figure, unless one call takes longer."`
	Rounds int           `group:"Timing" default:"7" help:"Alternating rounds that this time is divided into."`

	memory.Flag
}

// measure is publish for a run that takes timings. It holds the run to the memory limit.
func (f *timingFlags) measure(env *environment, run func(bench.Timing) (bench.Report, error), inputs ...outfile.Input) error {
	// bench makes the estimates. This call keeps garbage within the limit.
	if err := f.Admit("timing", 0); err != nil {
		return err
	}
	err := env.publish(func(progress bench.Progress) (bench.Report, error) {
		limit := min(f.Limit(), math.MaxInt)
		return run(bench.Timing{Kernel: f.Kernel, Time: f.Time, Rounds: f.Rounds, Progress: progress, MemoryLimit: limit})
	}, inputs...)
	if errors.As(err, new(*bench.MemoryError)) {
		return fmt.Errorf("%w; if the machine has more, raise --memory-limit", err)
	}
	return err
}
