package bench

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/schedule/matrixio"
)

func TestMemoryLimit(t *testing.T) {
	config := smallConfig()
	config.BatchSize = 1 << 10
	// Raise the limit until ours fits. The rivals then do not.
	for config.MemoryLimit = 1 << 15; ; config.MemoryLimit += 1 << 12 {
		r, err := Codes(t.Context(), config)
		if err == nil {
			wantText(t, r, "skipped, too large: it would take about")
			return
		}
		if tooLarge := (*MemoryError)(nil); !errors.As(err, &tooLarge) || tooLarge.Need <= float64(tooLarge.Limit) {
			t.Fatalf("with a limit of %d: %v", config.MemoryLimit, err)
		}
	}
}

// The limit is only as true as the estimate.
func TestMemoryEstimateCoversTheHeap(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a long code")
	}
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before, peak := live(), 0.0
	config := smallConfig()
	config.Against, config.ShardSize = nil, 256
	config.Codes[0].H = must(matrixio.Open("ira:n=60000,m=30000,dv=3,seed=1"))
	config.Progress = func(stage string, _, _ int) {
		if strings.HasSuffix(stage, "checking") || strings.HasSuffix(stage, "timing") {
			peak = max(peak, live()-before)
		}
	}
	must(Codes(t.Context(), config))
	config.MemoryLimit, config.Progress = int64(peak), nil
	if _, err := Codes(t.Context(), config); !errors.As(err, new(*MemoryError)) {
		t.Errorf("a run that holds %.0f bytes gave %v with that as its limit", peak, err)
	}
}
