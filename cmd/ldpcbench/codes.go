package main

import (
	"errors"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/ldpc/ldpc/bench"
	"github.com/ldpc/ldpc/cmd/internal/matrixflags"
	"github.com/ldpc/ldpc/cmd/internal/outfile"
)

type codesCommand struct {
	Codes []string `arg:"" optional:"" name:"CODE" help:"Matrix files or constructions. Default: four built-in codes."`

	ShardSize byteSize `default:"512" help:"Bytes in a shard. A shards or packed call encodes 8 times as many codewords."`

	Full      bool               `group:"Full report" help:"Print every encoder in every layout. So do --json and the flags below."`
	Labels    bench.Labels       `group:"Full report" default:"fastest" help:"Message positions: first or fastest. For packed messages alone, the default is first."`
	Against   []bench.Comparison `group:"Full report" default:"portable,paper,ru,generator,workers" help:"Comparisons to make, or none."`
	BatchSize byteSize           `group:"Full report" default:"32MiB" help:"Bytes of codewords on which two workers race one."`

	packedFlags
	timingFlags
	matrixflags.Flags
}

func (*codesCommand) Help() string {
	return `Times our encoder against Richardson–Urbanke (ru) and the dense generator matrix, with the default labels and the fastest, and gives a verdict. With no CODE it adds one wide stripe against reedsolomon.

The full report has each encoder at 64 lanes, at 256, on shards and on packed messages. It adds our portable kernel, the paper's method, and the two baselines as classic encoders of one codeword at a time.

With --messages, or a flag that shapes the code as in ldpc encode, it times only packed messages, beside a plain copy of the bytes. With --command it times your own program, which is run without a shell.

Examples:

	ldpcbench codes regular:n=8000,dv=3,dc=6,seed=1 --kernel avx2
	ldpcbench codes bg1.txt --lift 384 --against none --json
	ldpcbench codes bg1.txt --lift 384 --puncture 0-767 --messages 1,64
	ldpcbench codes h.alist --command './my-encoder h.alist'`
}

// A flagSet tells which flags were on the command line, whatever their values.
type flagSet struct{ parsed *kong.Context }

func (s flagSet) has(anyOf ...string) bool {
	return slices.ContainsFunc(s.parsed.Path, func(given *kong.Path) bool {
		return given.Flag != nil && slices.Contains(anyOf, given.Flag.Name)
	})
}

func (c *codesCommand) Run(env *environment, parsed *kong.Context) error {
	given := flagSet{parsed}
	c.Against = slices.DeleteFunc(c.Against, func(name bench.Comparison) bool { return name == "none" })
	if given.has("command-timeout") && len(c.Command) == 0 {
		return errors.New("--command-timeout goes with --command")
	}
	if c.wantsPacked() {
		if err := c.checkPacked(given); err != nil {
			return err
		}
	}
	codes, err := c.openCodes(env)
	if err != nil {
		return err
	}
	config := bench.CodesConfig{Labels: c.Labels, ShardSize: int(c.ShardSize), BatchSize: int(c.BatchSize), Against: c.Against}
	var inputs []outfile.Input
	for _, code := range codes {
		config.Codes, inputs = append(config.Codes, code.Code), append(inputs, outfile.Protect("the matrix", code.Name, env.stdin))
	}
	if c.wantsPacked() {
		return c.runPacked(env, given, codes, inputs)
	}
	return c.measure(env, func(timing bench.Timing) (bench.Report, error) {
		config.Timing = timing
		if c.Full || env.output.JSON || given.has("labels", "against", "batch-size") {
			return bench.Codes(env.ctx, config)
		}
		return bench.Overview(env.ctx, bench.OverviewConfig{Timing: timing, Codes: config.Codes, ShardSize: config.ShardSize})
	}, inputs...)
}
