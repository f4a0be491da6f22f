//go:build go1.25

package timing

import (
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// The clock is fake, so that the times are exact.
func TestAlternate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		costs := []time.Duration{10 * time.Microsecond, time.Millisecond, time.Second}
		var order []int
		var calls []func() error
		for i, cost := range costs {
			calls = append(calls, func() error {
				if order == nil || order[len(order)-1] != i {
					order = append(order, i)
					if cost < longCall {
						time.Sleep(5 * cost) // cold caches, which must not count
					}
				}
				time.Sleep(cost)
				return nil
			})
		}
		start := time.Now()
		samples, err := Alternate(t.Context(), Plan{Time: 30 * time.Millisecond, Rounds: 3}, calls)
		if err != nil {
			t.Fatal(err)
		}
		for i, s := range samples {
			if want := costs[i].Seconds(); len(s) != 3 || math.Abs(slices.Max(s)/want-1) > 1e-9 || math.Abs(slices.Min(s)/want-1) > 1e-9 {
				t.Errorf("samples = %v, want three of %v", s, want)
			}
		}
		if got, want := order, []int{0, 1, 2, 1, 0, 1, 2}; !slices.Equal(got, want) {
			t.Errorf("order = %v, want %v", got, want)
		}
		if took := time.Since(start); took < 3050*time.Millisecond || took > 3080*time.Millisecond {
			t.Errorf("took %v, want one long call a round and 30 ms for each short one", took)
		}
	})
}
