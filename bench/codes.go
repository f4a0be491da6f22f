package bench

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Code is a parity-check matrix, and its name in the report.
type Code struct {
	Name string
	H    *tanner.Graph
}

// Labels says where the message sits in a codeword.
type Labels string

// The labels.
const (
	First   Labels = "first"   // the default of schedule.Compile
	Fastest Labels = "fastest" // as with schedule.Fastest
)

// A Comparison is something that [Codes] can time beside our encoder.
type Comparison string

// The comparisons.
const (
	Portable  Comparison = "portable"  // our portable kernel
	Paper     Comparison = "paper"     // Lu and Moura's method
	RU        Comparison = "ru"        // Richardson–Urbanke
	Generator Comparison = "generator" // the dense generator matrix
	Workers   Comparison = "workers"   // two workers against one
)

// CodesConfig says what [Codes] measures.
type CodesConfig struct {
	Timing
	Codes     []Code // if empty, four built-in ones
	Labels    Labels
	ShardSize int          // in bytes, a multiple of 64; each call encodes 8 × ShardSize codewords
	BatchSize int          // bytes of codewords on which two workers race one
	Against   []Comparison // a plain XOR is always timed
}

// Codes times the encoding of codewords.
func Codes(ctx context.Context, config CodesConfig) (Report, error) {
	run, err := config.start(ctx)
	if err != nil {
		return nil, err
	}
	if err := config.check(); err != nil {
		return nil, err
	}
	result := &report.Codes{Run: run, Labels: string(config.Labels), ShardBytes: config.ShardSize}
	err = config.eachCode(ctx, func(stage, name string, h *tanner.Graph) error {
		code, err := config.measure(ctx, stage, h)
		code.Name = name
		result.Codes = append(result.Codes, code)
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Compiled = config.compiles()
	return result, nil
}

// eachCode calls measure for each of the codes, once all are known to be fit to time.
func (c CodesConfig) eachCode(ctx context.Context, measure func(stage, name string, h *tanner.Graph) error) (err error) {
	if err := checkShardSize(c.ShardSize); err != nil {
		return err
	}
	if len(c.Codes) == 0 {
		if c.Codes, err = builtinCodes(); err != nil {
			return err
		}
	}
	for _, code := range c.Codes {
		if code.H == nil || code.H.Bits() == 0 {
			return fmt.Errorf("the code %q has no matrix", code.Name)
		}
		// The message has at least this many bits. The exact count takes compiling.
		k := max(code.H.Bits()-code.H.Checks(), 0)
		memory := budget{limit: c.MemoryLimit}
		if err := memory.take(workloadBytes(code.H.Bits(), k, c.ShardSize) + matrixBytes(code.H)); err != nil {
			return fmt.Errorf("%s: %w; a smaller shard size takes less", report.Name(code.Name), err)
		}
	}
	for i, code := range c.Codes {
		name := report.Name(code.Name)
		runtime.GC() // the last code may have taken most of the memory
		if err := measure(fmt.Sprintf("code %d of %d", i+1, len(c.Codes)), name, code.H); err != nil {
			return named(ctx, name, err)
		}
	}
	return nil
}

func (c CodesConfig) check() error {
	if err := checkChoices("labels", []Labels{c.Labels}, First, Fastest); err != nil {
		return err
	}
	if err := checkComparisons(c.Against); err != nil {
		return err
	}
	if most := c.MemoryLimit / 2; c.wants(Workers) && (c.BatchSize < 1 || int64(c.BatchSize) > most) {
		return fmt.Errorf("the batch size is %d bytes; it must be from 1 B to half the memory limit, %s", c.BatchSize, report.Size(most))
	}
	return nil
}

func checkComparisons(given []Comparison) error {
	return checkChoices("comparison", given, Portable, Paper, RU, Generator, Workers)
}

func (c CodesConfig) wants(comparison Comparison) bool { return slices.Contains(c.Against, comparison) }

// addRivals builds the encoders that were asked for beside ours.
func (c CodesConfig) addRivals(ctx context.Context, r *codeRace) error {
	p := r.ours
	rivals := []struct {
		comparison Comparison
		add        func() error
	}{
		{Portable, func() error { return r.addSliced(compiledRow("portable", "ldpc, portable kernel", p), p, "generic") }},
		{Paper, func() error { return r.addPaper(ctx) }},
		{RU, func() error { return r.addRU(ctx, nil) }},
		{RU, func() error { return r.addRU(ctx, p.MessageBits()) }},
		{Generator, func() error { return r.addGenerator(ctx, false) }},
		{Generator, func() error { return r.addGenerator(ctx, true) }},
	}
	if r.labels == First { // then the two generators are one
		rivals = rivals[:len(rivals)-1]
	}
	for i, rival := range rivals {
		r.progress("building baselines", i, len(rivals))
		if c.wants(rival.comparison) {
			if err := rival.add(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c CodesConfig) measure(ctx context.Context, stage string, h *tanner.Graph) (report.Code, error) {
	r, err := c.newCodeRace(ctx, stage, h, c.Labels)
	if err != nil {
		return report.Code{}, err
	}
	if err := c.addRivals(ctx, r); err != nil {
		return report.Code{}, err
	}
	single := r.packed("ldpc, one at a time,", r.ours.MessageBits(), r.entries[0].encoder, 1)
	plain, plainBytes, err := r.plainXOR(c.Kernel)
	if err != nil {
		return report.Code{}, err
	}
	copies := plainCopies(r.codewords, r.messages, r.lanes())
	if err := c.race(ctx, stage, slices.Concat([]*contender{&single.contender, plain}, contendersOf(copies...), r.contenders())); err != nil {
		return report.Code{}, err
	}

	ours, operandBytes := r.entries[0].layouts, float64(operands(r.ours))*float64(c.ShardSize)
	code := report.Code{N: h.Bits(), K: r.k, Ones: h.Ones(), Engine: report.Engine{
		OperandGBps:   operandBytes / ours[onShards].samples.Median() / 1e9,
		PlainGBps:     float64(plainBytes) / plain.samples.Median() / 1e9,
		Plain:         plain.timing(),
		OperandsRatio: ours[onShards].speedup(plain) * operandBytes / float64(plainBytes),
		PackedRatio:   ours[onPacked].over(ours[onShards]),
		Lanes256Ratio: ours[lanes256].over(ours[lanes64]),
		OneMessage:    single.timing(),
		PlainCopy:     fastestOf(copies).speedBeside(ours[onPacked], r.k),
	}}
	code.Encoders, code.Engine.OverRU = r.rows()
	if c.wants(Workers) {
		err = c.measureWorkers(ctx, stage+", workers", r.ours, &code.Engine)
	}
	return code, err
}
