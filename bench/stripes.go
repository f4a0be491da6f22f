package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/ldpc/ldpc/bench/internal/report"
)

// An Operation is something that [Stripes] can time.
type Operation string

// The operations.
const (
	Encode         Operation = "encode"
	EncodeCold     Operation = "encode-cold"     // of one stripe after another, going round StripesConfig.ColdSize
	RepairOne      Operation = "repair-one"      // of one shard
	RepairRepeated Operation = "repair-repeated" // of half the parity count, the same shards in each call
	RepairNew      Operation = "repair-new"      // as many, but other ones in each call
	RepairHeavy    Operation = "repair-heavy"    // of the data, after a new loss of nearly the parity count in each call
)

// StripesConfig says what [Stripes] measures: each operation on each shape at each size.
type StripesConfig struct {
	Timing
	Shapes     []Shape
	ShardSizes []int // in bytes, multiples of 64
	Operations []Operation

	CodeVersion    int // as for erasure.WithVersion; 0 selects 1, as erasure.New does
	CompareVersion int // another version to time in the same rounds, or 0

	// Staggered lays the shards apart as our AllocAligned does, which suits the caches. Otherwise
	// they lie back to back, as Split gives them.
	Staggered bool

	ColdSize int             // bytes of stripes for EncodeCold; 0 selects 1 GiB
	Encoders []StripeEncoder // the caller's own
}

// A StripeEncoder is the caller's own erasure code. It need not be MDS, nor have our parity.
type StripeEncoder struct {
	Name string

	// New returns the code for one operation on one shape, or an error that matches
	// [errors.ErrUnsupported] if it has none. Unless mayCache is set, the code must not keep
	// what it works out for a loss.
	New func(shape Shape, mayCache bool) (ErasureCode, error)
}

// An ErasureCode has the two methods of reedsolomon.Encoder that are timed. For a loss that it
// cannot repair, the error must match reedsolomon.ErrTooFewShards.
type ErasureCode interface {
	Encode(shards [][]byte) error
	ReconstructData(shards [][]byte) error
}

// An operation repairs losses in turn, each of lost(shape) shards. With no losses, it encodes.
type operation struct {
	id          Operation
	title       string
	losses      int
	lost        func(Shape) int
	losesParity bool // as well as data
}

var operations = []operation{
	{Encode, "Encode", 0, func(Shape) int { return 0 }, false},
	{EncodeCold, "Encode from main memory, a new stripe each call", 0, func(Shape) int { return 0 }, false},
	{RepairOne, "Repair one shard", 1, func(Shape) int { return 1 }, false},
	{RepairRepeated, "Repair half the parity count, a repeated loss", 1, halfParity, false},
	{RepairNew, "Repair half the parity count, a new loss each call", 16, halfParity, false},
	{RepairHeavy, "Recover the data from a new heavy loss each call", 8, nearlyAllParity, true},
}

func halfParity(s Shape) int { return min(max(s.Parity/2, 1), s.Data) }

// nearlyAllParity leaves a margin with which the code nearly always succeeds: a
// tenth of the parity up to 10 shards, or a fortieth if that is more. The result
// is rounded to three digits, so 50, 200 and 12,288 give 45, 190 and 12,000.
func nearlyAllParity(s Shape) int {
	lost, unit := s.Parity-max(min(s.Parity/10, 10), s.Parity/40), 1
	for lost/unit >= 1000 {
		unit *= 10
	}
	return (lost + unit/2) / unit * unit
}

// cached reports whether the libraries may keep what they work out for a loss.
// Without their caches, a loss is new even when its turn comes round again.
func (op operation) cached() bool { return op.losses <= 1 }

// Stripes times our erasure code against the fastest mode of reedsolomon, and against the
// caller's encoders. Up to 256 shards it also times engine/reedsolomon against the modes with the same
// parity. A row that cannot be timed says why, and if that is every row it is an error.
//
// It sets GOMAXPROCS to 1 while it runs, because some of those modes start goroutines.
func Stripes(ctx context.Context, config StripesConfig) (Report, error) {
	result, err := config.run(ctx)
	if err != nil {
		return nil, err
	}
	return result, nil
}

func (c StripesConfig) run(ctx context.Context) (*report.Stripes, error) {
	run, err := c.start(ctx)
	if err != nil {
		return nil, err
	}
	c.CodeVersion, c.ColdSize = cmp.Or(c.CodeVersion, 1), cmp.Or(c.ColdSize, 1<<30)
	if err := c.check(); err != nil {
		return nil, err
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))

	result := &report.Stripes{Run: run, CodeVersion: c.CodeVersion, ComparedVersion: c.CompareVersion, PeerInstructions: limitsFor(c.Kernel).text, Staggered: c.Staggered}
	if slices.Contains(c.Operations, EncodeCold) {
		result.ColdBytes = c.ColdSize
	}
	chosen := slices.DeleteFunc(slices.Clone(operations), func(op operation) bool { return !slices.Contains(c.Operations, op.id) })
	for _, op := range chosen {
		result.Operations = append(result.Operations, report.Operation{ID: string(op.id), Title: op.title})
	}
	var firstSkip error
	var memory arena
	timed := false
	for _, shape := range c.Shapes {
		reedSolomon := shape.code(c.CodeVersion).IsMDS()
		for _, size := range c.ShardSizes {
			name := fmt.Sprintf("%v, %s", shape, report.Size(int64(size)))
			r, tooLarge := c.newStripeRace(name, shape, size, &memory)
			for i, op := range chosen {
				row := report.Stripe{Data: shape.Data, Parity: shape.Parity, ShardBytes: size, Lost: op.lost(shape), ReedSolomon: reedSolomon}
				err := tooLarge
				if err == nil {
					err = r.measure(ctx, op, &row)
				}
				switch {
				case err == nil:
					timed = true
				case errors.As(err, new(*MemoryError)) || errors.Is(err, errSeldomRepairable):
					row.Skipped, firstSkip = err.Error(), cmp.Or(firstSkip, named(ctx, name, err))
				default:
					return nil, named(ctx, name, err)
				}
				table := &result.Operations[i]
				table.Stripes = append(table.Stripes, row)
				table.Wide = report.Summarise(table.Stripes)
			}
		}
	}
	if !timed {
		return nil, fmt.Errorf("every row was skipped; %w", firstSkip)
	}
	result.Compiled = c.compiles()
	return result, nil
}

func (c StripesConfig) check() error {
	if len(c.ShardSizes) == 0 || len(c.Operations) == 0 {
		return errors.New("at least one shard size and one operation must be given")
	}
	for _, size := range c.ShardSizes {
		if err := checkShardSize(size); err != nil {
			return err
		}
	}
	if c.ColdSize < 0 {
		return fmt.Errorf("the cold size is %d bytes; it must not be negative", c.ColdSize)
	}
	if slices.ContainsFunc(c.Encoders, func(e StripeEncoder) bool { return e.Name == "" || e.New == nil }) {
		return errors.New("an encoder lacks a name or a function")
	}
	var ids []Operation
	for _, op := range operations {
		ids = append(ids, op.id)
	}
	if err := checkChoices("operation", c.Operations, ids...); err != nil {
		return err
	}
	if c.CompareVersion == c.CodeVersion {
		return fmt.Errorf("code version %d would be compared with itself", c.CodeVersion)
	}
	return checkShapes(c.Shapes, c.versions()...)
}

// versions lists the versions of our code that are timed.
func (c StripesConfig) versions() []int {
	if c.CompareVersion == 0 {
		return []int{c.CodeVersion}
	}
	return []int{c.CodeVersion, c.CompareVersion}
}
