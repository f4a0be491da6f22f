package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine/erasure"
	dropin "github.com/ldpc/ldpc/engine/reedsolomon"
	"github.com/ldpc/ldpc/internal/cpucache"
)

// A stripeRace times the operations on one shape at one shard size.
type stripeRace struct {
	*stripe
	config StripesConfig
	name   string
	modes  []mode // of reedsolomon
	noRing error  // why there is no memory for cold stripes, if so
}

// ourParities goes with StripesConfig.versions.
var ourParities = []parityKind{ldpcParity, comparedParity}

// newStripeRace fails only with a *MemoryError.
func (c StripesConfig) newStripeRace(name string, shape Shape, size int, arena *arena) (*stripeRace, error) {
	r := &stripeRace{config: c, name: name, modes: peerModes(shape, size)}
	kinds := slices.Clone(ourParities[:len(c.versions())])
	for _, m := range r.modes {
		kinds = append(kinds, m.kind)
	}
	for i := range c.Encoders {
		kinds = append(kinds, callersParity+parityKind(i))
	}
	kinds = slices.Compact(kinds)
	memory := budget{limit: c.MemoryLimit}
	if err := memory.take(shape.workBytes(size)); err != nil {
		return nil, err
	}
	stride := size
	if c.Staggered {
		stride = cpucache.Stride(size)
	}
	bytes := shape.shardBytes(stride, len(kinds))
	if err := memory.take(bytes); err != nil {
		return nil, err
	}
	if slices.Contains(c.Operations, EncodeCold) {
		const sliceBytes = 24
		more := max(float64(c.ColdSize)-bytes, 0)
		if r.noRing = memory.take(more + float64(c.ColdSize/stride)*sliceBytes); r.noRing == nil {
			bytes += more
		}
	}
	c.Progress.report(name+": filling", 0, 1)
	r.stripe = newStripe(arena.get(int(bytes)), shape, size, stride, kinds)
	return r, nil
}

// A field is the contenders for one operation.
type field struct {
	versions []*contender // of our code, as in StripesConfig.versions
	peers    []*contender // reedsolomon's modes
	matrix   []*contender // those of peers that have its default parity
	dropIn   []*contender // engine/reedsolomon, if there are any of those
	callers  []*contender // by StripesConfig.Encoders; nil where skipped
	passes   []*contender
	modeOf   map[*contender]string
}

// measure times one operation, and fills in its row.
func (r *stripeRace) measure(ctx context.Context, op operation, row *report.Stripe) error {
	var cold *ring
	if op.id == EncodeCold {
		if r.noRing != nil {
			return r.noRing
		}
		cold = r.newRing(r.config.ColdSize)
	}
	encoders, err := r.ourEncoders(op)
	if err != nil {
		return err
	}
	losses, shardsRead, err := r.drawLosses(ctx, encoders, op, row)
	if err != nil {
		return err
	}
	enter := func(c codec, mayCompile bool) *contender {
		if c.adapts = mayCompile && op.cached(); op.losses == 0 {
			return c.encoding(cold)
		}
		return c.repairing(losses)
	}

	f := field{modeOf: map[*contender]string{}}
	for i, enc := range encoders {
		f.versions = append(f.versions, enter(r.codec(fmt.Sprint("ldpc, version ", enc.Version(), ","), ourParities[i], enc, againstH(enc.Version())), true))
	}
	if err := r.enterReedSolomon(&f, op, enter); err != nil {
		return err
	}
	if row.Others, err = r.enterCallers(&f, op, losses, enter); err != nil {
		return err
	}
	if op.losses == 0 {
		if f.passes, err = r.onePass(r.config.Kernel, cold); err != nil {
			return err
		}
	}
	contenders := slices.Concat(f.versions, f.peers, f.dropIn, f.callers, f.passes)
	contenders = slices.DeleteFunc(contenders, func(c *contender) bool { return c == nil })
	if err := r.config.race(ctx, r.name+", "+string(op.id), contenders); err != nil {
		return err
	}
	if err := r.checkData(); err != nil {
		return fmt.Errorf("a contender went wrong while it was timed: %w", err)
	}
	r.fill(row, f, shardsRead)
	return nil
}

func (r *stripeRace) ourEncoders(op operation) (encoders []erasure.Encoder, err error) {
	options := []erasure.Option{erasure.WithKernel(r.config.Kernel), erasure.WithWorkers(1)}
	if !op.cached() {
		options = append(options, erasure.WithCacheSize(0))
	}
	for _, version := range r.config.versions() {
		enc, err := r.encoder(version, options...)
		if err != nil {
			return nil, err
		}
		encoders = append(encoders, enc)
	}
	return encoders, nil
}

// enterReedSolomon adds that library's modes, and our package with the same parity as its matrix.
func (r *stripeRace) enterReedSolomon(f *field, op operation, enter func(c codec, mayCompile bool) *contender) error {
	limits := limitsFor(r.config.Kernel)
	var judge reedsolomon.Encoder
	for _, m := range r.modes {
		enc, err := reedsolomon.New(r.Data, r.Parity, slices.Concat(m.options, limits.peer, []reedsolomon.Option{reedsolomon.WithInversionCache(op.cached())})...)
		if errors.Is(err, reedsolomon.ErrMaxShardNum) || errors.Is(err, reedsolomon.ErrInvShardCombo) {
			continue
		} else if err != nil {
			return err
		}
		peer := enter(r.codec("reedsolomon ("+m.name+")", m.kind, enc, byRepair), false)
		f.peers, f.modeOf[peer] = append(f.peers, peer), m.name
		if m.kind == matrixParity {
			f.matrix, judge = append(f.matrix, peer), enc
		}
	}
	if judge == nil {
		return nil
	}
	enc, err := dropin.New(r.Data, r.Parity, append(limits.dropIn, dropin.WithMaxGoroutines(1), dropin.WithFastOneParityMatrix(), dropin.WithInversionCache(op.cached()))...)
	f.dropIn = []*contender{enter(r.codec(report.DropInName, matrixParity, enc, sameAs(judge)), true)}
	return err
}

// enterCallers adds the caller's encoders, and returns their entries in the row.
func (r *stripeRace) enterCallers(f *field, op operation, losses [][]int, enter func(c codec, mayCompile bool) *contender) ([]report.Other, error) {
	var others []report.Other
	for i, own := range r.config.Encoders {
		other := report.Other{Name: report.Name(own.Name)}
		var entered *contender
		code, err := own.New(r.Shape, op.cached())
		if err == nil && code == nil {
			err = errors.New("its New returned nothing")
		}
		if err == nil {
			c := r.codec(other.Name, callersParity+parityKind(i), code, byAnyRepair)
			if err = c.canRepair(losses); err == nil {
				entered = enter(c, true)
			}
		}
		switch {
		case errors.Is(err, errors.ErrUnsupported):
			other.Skipped = "it has no code of this shape"
		case errors.Is(err, reedsolomon.ErrTooFewShards):
			other.Skipped = "it cannot repair these losses"
		case err != nil:
			return nil, fmt.Errorf("%s is wrong, so it gets no figure: %w", other.Name, err)
		}
		f.callers, others = append(f.callers, entered), append(others, other)
	}
	return others, nil
}

// fill puts the results of a race in its row.
func (r *stripeRace) fill(row *report.Stripe, f field, shardsRead []float64) {
	ours := f.versions[0]
	// Reed–Solomon needs as many shards as there is data, whatever it rebuilds.
	allData := float64(r.Data)
	side := func(c *contender, shardsRead float64) *report.Side {
		gbps := allData * float64(r.size) / c.samples.Median() / 1e9
		return &report.Side{Timing: c.timing(), GBps: gbps, ShardsRead: shardsRead, Mode: f.modeOf[c]}
	}
	row.Ours = side(ours, shardsRead[0])
	if len(f.versions) > 1 {
		row.Compared = side(f.versions[1], shardsRead[1])
	}
	if f.passes != nil {
		row.OnePass = side(ours.closestOf(f.passes), allData)
	}
	for i, c := range f.callers {
		if c != nil {
			row.Others[i].Side, row.Others[i].Speedup = side(c, 0), ours.speedup(c)
		}
	}
	if f.dropIn != nil {
		dropIn := f.dropIn[0]
		best := dropIn.closestOf(f.matrix)
		row.SameParity = &report.SameParity{Ours: side(dropIn, allData), Peer: side(best, allData), Speedup: dropIn.speedup(best)}
	}
	if len(f.peers) == 0 {
		row.Skipped = "reedsolomon has no code of this shape"
		return
	}
	best := ours.closestOf(f.peers)
	row.Peer, row.Speedup = side(best, allData), ours.speedup(best)
}

// closestOf returns the rival over which c has the least speed-up.
func (c *contender) closestOf(rivals []*contender) *contender {
	return slices.MinFunc(rivals, func(a, b *contender) int { return cmp.Compare(c.speedup(a), c.speedup(b)) })
}
