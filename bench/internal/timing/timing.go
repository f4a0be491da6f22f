// Package timing times contenders in alternation. A shared machine can change
// speed by a factor of two within seconds, so only samples taken side by side
// can be compared.
package timing

import (
	"context"
	"runtime"
	"slices"
	"time"
)

// A Plan says how long to measure.
type Plan struct {
	Time     time.Duration // for each call under test, over all rounds
	Rounds   int
	Progress func(done, total int) // may be nil
}

// Samples holds the seconds that one call took, for each round.
type Samples []float64

// Alternate times each of calls once in every round.
func Alternate(ctx context.Context, plan Plan, calls []func() error) ([]Samples, error) {
	slot := plan.Time / time.Duration(plan.Rounds)
	runtime.GC() // so that no contender pays for the garbage of setting up
	garbage := make([]uint64, len(calls))
	take := func(i int) (float64, error) {
		warmHeap(garbage[i])
		before := allocated()
		seconds, err := sample(ctx, calls[i], slot)
		garbage[i] = allocated() - before
		return seconds, err
	}
	samples := make([]Samples, len(calls))
	for round := range plan.Rounds {
		for turn := range calls {
			if plan.Progress != nil {
				plan.Progress(round*len(calls)+turn, plan.Rounds*len(calls))
			}
			// Going back and forth gives nobody the same predecessor every time.
			i := turn
			if round%2 == 1 {
				i = len(calls) - 1 - turn
			}
			seconds, err := take(i)
			if err == nil && round == 0 && garbage[i] >= muchGarbage && seconds < longCall.Seconds() {
				seconds, err = take(i) // now that the heap can be readied for it
			}
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], seconds)
		}
	}
	return samples, nil
}

// Warm repeats call for about so long, and at least once.
func Warm(ctx context.Context, call func() error, duration time.Duration) error {
	_, err := sample(ctx, call, duration)
	return err
}

// longCall is a time beside which refilling the caches is negligible.
const longCall = 50 * time.Millisecond

// sample repeats call for about slot, and returns the seconds that one call takes.
func sample(ctx context.Context, call func() error, slot time.Duration) (float64, error) {
	// The first call does not count, as the caches still hold the previous contender's data.
	first, err := repeat(ctx, call, 1)
	if err != nil || first >= max(slot, longCall) {
		return first.Seconds(), err
	}
	var elapsed time.Duration
	calls := 0
	// Batches grow so that reading the clock costs nothing. A coarse clock may show no time at all.
	for batch := 1; elapsed == 0 || elapsed < slot*9/10; {
		took, err := repeat(ctx, call, batch)
		if err != nil {
			return 0, err
		}
		elapsed += took
		calls += batch
		next := min(slot-elapsed, longCall) // stay quick to cancel
		batch = int(max(1, min(float64(next)/float64(elapsed+1)*float64(calls), 4*float64(batch))))
	}
	return elapsed.Seconds() / float64(calls), nil
}

func repeat(ctx context.Context, call func() error, times int) (time.Duration, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	start := time.Now()
	for range times {
		if err := call(); err != nil {
			return 0, err
		}
	}
	return time.Since(start), nil
}

// Median returns the middle sample.
func (s Samples) Median() float64 { return s.quantile(0.5) }

// Spread returns half the distance between the quartiles, as a share of the median.
func (s Samples) Spread() float64 { return (s.quantile(0.75) - s.quantile(0.25)) / 2 / s.Median() }

func (s Samples) quantile(q float64) float64 {
	sorted := slices.Sorted(slices.Values(s))
	at := q * float64(len(s)-1)
	below := int(at)
	above := min(below+1, len(s)-1)
	return sorted[below] + (sorted[above]-sorted[below])*(at-float64(below))
}

// Speedup returns how many times faster a is than b. It divides round by round
// before it takes the median, so that a slow spell of the machine cancels out.
func Speedup(a, b Samples) float64 {
	ratios := make(Samples, len(a))
	for round := range a {
		ratios[round] = b[round] / a[round]
	}
	return ratios.Median()
}
