package bench

import (
	"context"
	"errors"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine/erasure"
)

var errSeldomRepairable = errors.New("ldpc can seldom repair so many shards of this shape")

// drawLosses returns losses that all of the encoders can repair, and the mean number
// of shards that each reads. It counts in row the losses that it had to draw again.
func (s *stripe) drawLosses(ctx context.Context, encoders []erasure.Encoder, op operation, row *report.Stripe) (losses [][]int, shardsRead []float64, err error) {
	if op.losses == 0 {
		return nil, slices.Repeat([]float64{float64(s.Data)}, len(encoders)), nil
	}
	shardsRead = make([]float64, len(encoders))
	const mostRedrawn = 200
	among := s.Data // so that each library's cheapest call, ReconstructData, mends the whole stripe
	if op.losesParity {
		among += s.Parity
	}
	s.random = newRandom() // so that the losses do not depend on which operations came before
	for len(losses) < op.losses && ctx.Err() == nil {
		lost := s.drawLoss(row.Lost, among)
		counts, err := s.countReads(encoders, lost)
		switch {
		case err == nil:
			losses = append(losses, lost)
			for i, count := range counts {
				shardsRead[i] += float64(count) / float64(op.losses)
			}
		case !errors.Is(err, reedsolomon.ErrTooFewShards):
			return nil, nil, err
		case row.Redrawn == mostRedrawn:
			return nil, nil, errSeldomRepairable
		default:
			row.Redrawn++
		}
	}
	return losses, shardsRead, ctx.Err()
}

// countReads returns how many shards each encoder reads to rebuild the lost data.
func (s *stripe) countReads(encoders []erasure.Encoder, lost []int) (counts []int, err error) {
	for _, enc := range encoders {
		read, err := enc.ShardsToRead(lost[:s.dataAmong(lost)], lost)
		if err != nil {
			return nil, err
		}
		counts = append(counts, len(read))
	}
	return counts, nil
}
