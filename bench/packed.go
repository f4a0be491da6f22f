package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/bench/internal/baseline"
	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/bench/internal/verify"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

// PackedConfig says what [Packed] measures.
type PackedConfig struct {
	Timing
	Codes    []PackedCode // if empty, four built-in ones
	Messages []int        // in one call; if empty, 1, 64 and 4,096
	Against  []Comparison // of which only [RU] and [Generator] count here
}

// A PackedCode is a code as it is sent, and the caller's encoders for it.
type PackedCode struct {
	Name     string
	Program  *schedule.Program // from schedule.Compile, with any labels, shortening and puncturing
	Encoders []PackedEncoder
}

// A PackedEncoder is the caller's own encoder. Encode must do what
// [engine.Encoder.EncodePacked] does for the code's program, for any number of messages.
type PackedEncoder struct {
	Name   string
	Encode func(codewords, messages []byte) error
}

// Packed times the encoding of packed messages: by us, by the caller's encoders and by the
// baselines, beside a plain copy of the bytes in and out. A wrong codeword ends the run.
func Packed(ctx context.Context, config PackedConfig) (Report, error) {
	run, err := config.start(ctx)
	if err != nil {
		return nil, err
	}
	if err := config.complete(ctx); err != nil {
		return nil, err
	}
	result := &report.Packed{Run: run}
	for i, code := range config.Codes {
		runtime.GC() // the last code may have taken most of the memory
		measured, err := config.measure(ctx, fmt.Sprintf("code %d of %d", i+1, len(config.Codes)), code)
		if err != nil {
			return nil, named(ctx, report.Name(code.Name), err)
		}
		result.Codes = append(result.Codes, measured)
	}
	result.Compiled = config.compiles()
	return result, nil
}

// complete checks c, and fills in its defaults.
func (c *PackedConfig) complete(ctx context.Context) error {
	if len(c.Messages) == 0 {
		c.Messages = []int{1, 64, 4096}
	}
	if least := slices.Min(c.Messages); least < 1 {
		return fmt.Errorf("the number of messages in a call is %d; it must be at least 1", least)
	}
	if err := checkComparisons(c.Against); err != nil {
		return err
	}
	for _, code := range c.Codes {
		if err := checkProgram(code.Name, code.Program); err != nil {
			return err
		}
		if slices.ContainsFunc(code.Encoders, func(e PackedEncoder) bool { return e.Name == "" || e.Encode == nil }) {
			return fmt.Errorf("an encoder for the code %q lacks a name or a function", code.Name)
		}
	}
	if len(c.Codes) > 0 {
		return nil
	}
	codes, err := builtinCodes()
	for _, code := range codes {
		p, err := schedule.Compile(code.H, schedule.WithContext(ctx))
		if err != nil {
			return err
		}
		c.Codes = append(c.Codes, PackedCode{Name: code.Name, Program: p})
	}
	return err
}

func checkProgram(name string, p *schedule.Program) error {
	if p == nil || !p.IsCompiled() {
		return fmt.Errorf("the code %q needs a program from schedule.Compile", name)
	}
	return nil
}

// A packedEntry is a row of the table, and the encoder that fills it unless it is skipped.
type packedEntry struct {
	row    report.PackedRow
	encode func(codewords, messages []byte) error
}

// fewestChecked is how many messages an encoder is checked on, however few a call has.
const fewestChecked = 64

func (c PackedConfig) measure(ctx context.Context, stage string, code PackedCode) (report.PackedCode, error) {
	result := report.PackedCode{Name: report.Name(code.Name)}
	memory, most := budget{limit: c.MemoryLimit}, max(slices.Max(c.Messages), fewestChecked)
	if err := memory.take(2 * vectorBytes(code.Program, most)); err != nil { // the calls' buffers take less again
		return result, fmt.Errorf("%w; fewer messages in a call take less", err)
	}
	v, err := newVectors(ctx, code.Program, most)
	if err != nil {
		return result, err
	}
	entries, err := c.entries(ctx, code, &memory)
	if err != nil {
		return result, err
	}
	result.K, result.N = v.k, v.n
	for _, count := range c.Messages {
		call, err := c.measureCall(ctx, fmt.Sprintf("%s, %d in a call", stage, count), v, entries, count)
		if err != nil {
			return result, err
		}
		result.Calls = append(result.Calls, call)
	}
	return result, nil
}

// entries returns our encoder, the caller's and the baselines, in that order.
func (c PackedConfig) entries(ctx context.Context, code PackedCode, memory *budget) ([]packedEntry, error) {
	ours, err := engine.New(code.Program, engine.WithKernel(c.Kernel))
	if err != nil {
		return nil, err
	}
	entries := []packedEntry{{report.PackedRow{Name: "ldpc"}, ours.EncodePacked}}
	for _, own := range code.Encoders {
		entries = append(entries, packedEntry{report.PackedRow{Name: report.Name(own.Name)}, own.Encode})
	}
	for _, rival := range []struct {
		comparison Comparison
		name       string
		program    baselineMaker
	}{{RU, "Richardson–Urbanke", ruProgram}, {Generator, "generator matrix", generatorProgram}} {
		if !slices.Contains(c.Against, rival.comparison) {
			continue
		}
		row := report.PackedRow{Name: rival.name}
		encode, err := c.baseline(ctx, code.Program, rival.program, memory)
		if errors.Is(err, errNotWhole) || errors.Is(err, baseline.ErrTooLarge) || errors.As(err, new(*MemoryError)) {
			row.Skipped = err.Error()
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", rival.name, err)
		}
		entries = append(entries, packedEntry{row, encode})
	}
	return entries, nil
}

// A baselineMaker returns a baseline's program for the same code as ours.
type baselineMaker func(ctx context.Context, ours *schedule.Program) (*schedule.Program, error)

var errNotWhole = errors.New("it makes only whole codewords")

// baseline puts a baseline on our engine, and returns its packed call.
func (c PackedConfig) baseline(ctx context.Context, ours *schedule.Program, build baselineMaker, memory *budget) (func(codewords, messages []byte) error, error) {
	if !isWhole(ours) {
		return nil, errNotWhole
	}
	p, err := build(ctx, ours)
	if err != nil {
		return nil, err
	}
	if err := memory.take(encoderBytes(p)); err != nil {
		return nil, err
	}
	enc, err := engine.New(p, engine.WithKernel(c.Kernel))
	if err != nil {
		return nil, err
	}
	return enc.EncodePacked, nil
}

// ruProgram returns Richardson–Urbanke with the message positions of ours.
func ruProgram(ctx context.Context, ours *schedule.Program) (*schedule.Program, error) {
	ru, err := baseline.NewRU(ctx, ours.Graph(), ours.MessageBits())
	if err != nil {
		return nil, err
	}
	return ru.Program()
}

// generatorProgram returns the generator matrix with the message positions of ours.
func generatorProgram(_ context.Context, ours *schedule.Program) (*schedule.Program, error) {
	if err := baseline.CheckGenerator(ours.Graph().Bits(), len(ours.MessageBits())); err != nil {
		return nil, err
	}
	g, err := baseline.NewGenerator(ours)
	if err != nil {
		return nil, err
	}
	return g.Program()
}

// measureCall times the entries on count messages a call, all on the same buffers.
func (c PackedConfig) measureCall(ctx context.Context, stage string, v *vectors, entries []packedEntry, count int) (report.PackedCall, error) {
	messages, codewords := asm.Aligned(count*packedSize(v.k)), asm.Aligned(count*packedSize(v.n))
	batches, copies := make([]*batch, len(entries)), plainCopies(codewords, messages, count)
	for i, e := range entries {
		if e.encode != nil {
			call := func() error { return e.encode(codewords, messages) }
			check := func() error { return v.check(call, codewords, messages) }
			batches[i] = &batch{contender{name: e.row.Name, call: call, check: check, adapts: true}, count}
		}
	}
	if err := c.race(ctx, stage, contendersOf(slices.Concat(batches, copies)...)); err != nil {
		return report.PackedCall{}, err
	}
	result := report.PackedCall{Messages: count, Limit: fastestOf(copies).speedBeside(batches[0], v.k)}
	for i, e := range entries {
		e.row.Speed = batches[i].speedBeside(batches[0], v.k)
		result.Encoders = append(result.Encoders, e.row)
	}
	return result, nil
}

// check has call encode the first vectors, as many at a time as the buffers hold.
func (v *vectors) check(call func() error, codewords, messages []byte) error {
	random, count := newRandom(), len(messages)/packedSize(v.k)
	for first := 0; first == 0 || first+count <= fewestChecked; first += count {
		given := v.messages[first*packedSize(v.k):][:len(messages)]
		copy(messages, given)
		random.Read(codewords)
		if err := call(); err != nil {
			return err
		}
		if !bytes.Equal(messages, given) {
			return errors.New("it changed the messages")
		}
		if err := verify.SameWords(codewords, v.codewords[first*packedSize(v.n):][:len(codewords)], v.n, first); err != nil {
			return err
		}
	}
	return nil
}
