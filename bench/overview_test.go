package bench

import (
	"testing"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func TestOverview(t *testing.T) {
	triangular := must(tanner.New(6, [][]int{{0, 1, 3}, {1, 2, 3, 4}, {0, 2, 4, 5}}))
	r := must(Overview(t.Context(), OverviewConfig{Timing: instant, Codes: []Code{{"small", smallCode()}, {"tiny", triangular}}, ShardSize: 64})).(*report.Overview)
	wantText(t, r, "small: 51 message bits in 100", "tiny: 3 message bits in 6", "Verdict", "fewer than 3 rounds")
	if r.Stripes != nil {
		t.Error("a stripe was timed beside the user's codes")
	}
	for _, code := range r.Codes {
		for _, s := range []report.Standings{code.First, code.Fastest} {
			for _, speed := range []*report.Speed{s.Sliced, s.Packed, s.RU, s.Generator, s.RUPacked, s.GeneratorPacked} {
				near(t, "Gbit/s", speed.Gbps, float64(code.K*speed.Codewords)/speed.Seconds/1e9)
			}
		}
	}
}
