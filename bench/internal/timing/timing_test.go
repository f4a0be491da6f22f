package timing

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestAlternateStops(t *testing.T) {
	plan, broken := Plan{Time: time.Hour, Rounds: 2}, errors.New("broken")
	if _, err := Alternate(t.Context(), plan, []func() error{func() error { return broken }}); err != broken {
		t.Errorf("a failing call gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Alternate(ctx, plan, []func() error{func() error { cancel(); return nil }}); err != context.Canceled {
		t.Errorf("cancelling gave %v", err)
	}
}

func TestStatistics(t *testing.T) {
	s := Samples{100, 3, 4, 1, 5}
	if s.Median() != 4 || s.Spread() != 0.25 {
		t.Errorf("median %v, spread %v; want 4 and 0.25", s.Median(), s.Spread())
	}
	if one := (Samples{2}); one.Median() != 2 || one.Spread() != 0 || (Samples{1, 2}).Median() != 1.5 {
		t.Error("wrong statistics of one or two samples")
	}
	// The machine slows tenfold in the middle of the second round.
	if got := Speedup(Samples{1, 1, 10}, Samples{2, 20, 20}); got != 2 {
		t.Errorf("speed-up = %v, want 2", got)
	}
}
