package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/internal/storage/matrices"
)

// ToleranceConfig says what [Tolerance] measures.
type ToleranceConfig struct {
	Shapes   []Shape
	Trials   int // for each shape, at most a billion; 0 chooses a few seconds' worth
	Seed     uint64
	Progress Progress

	CodeVersion int // as for erasure.WithVersion; 0 selects 1, as erasure.New does
}

const maxTrials = 1_000_000_000

// Tolerance finds how many random losses the erasure code survives. The result
// depends only on the config, and not on how many of the CPUs share the trials.
func Tolerance(ctx context.Context, config ToleranceConfig) (Report, error) {
	if ctx == nil {
		return nil, errNoContext
	}
	if config.Trials < 0 || config.Trials > maxTrials {
		return nil, fmt.Errorf("the number of trials is %d; it must be from 1 to %d, or 0 to choose by shape", config.Trials, maxTrials)
	}
	config.CodeVersion = cmp.Or(config.CodeVersion, 1)
	if err := checkShapes(config.Shapes, config.CodeVersion); err != nil {
		return nil, err
	}
	result := &report.Tolerance{Seed: config.Seed, CodeVersion: config.CodeVersion}
	for _, shape := range config.Shapes {
		survival, err := config.measure(ctx, shape)
		if err != nil {
			return nil, named(ctx, shape.String(), err)
		}
		result.Shapes = append(result.Shapes, survival)
	}
	return result, nil
}

func (c ToleranceConfig) measure(ctx context.Context, shape Shape) (report.Survival, error) {
	enc, err := shape.encoder(c.CodeVersion)
	if err != nil {
		return report.Survival{}, err
	}
	// A trial's cost grows with about the square of the parity count, and is some
	// ten times as high with coefficients.
	code, work := shape.code(c.CodeVersion), 400_000_000
	if code.Family != matrices.Binary {
		work /= 10
	}
	chunk := min(max(work/shape.Parity/shape.Parity, 1), 10_000)
	trials := c.Trials
	if trials == 0 {
		trials = 10 * chunk
	}
	survivors, err := c.survivors(ctx, shape, enc, trials, chunk)
	if err != nil {
		return report.Survival{}, err
	}
	survival := report.NewSurvival(shape.Data, enc.Guaranteed(), survivors)
	survival.ReedSolomon = code.IsMDS()
	return survival, nil
}

// survivors returns, for each number of lost shards, how many trials survive it.
// The trials run in chunks, each with its own seed and one on each CPU at a time.
func (c ToleranceConfig) survivors(ctx context.Context, shape Shape, enc erasure.Encoder, trials, chunk int) ([]int, error) {
	survivors, seeds := make([]int, shape.Parity+1), rand.NewPCG(c.Seed, 0)
	for done := 0; done < trials; {
		c.Progress.report(shape.String(), done, trials)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var running sync.WaitGroup
		var adding sync.Mutex
		for cpu := 0; cpu < runtime.GOMAXPROCS(0) && done < trials; cpu++ {
			count, seed := min(chunk, trials-done), seeds.Uint64()
			done += count
			running.Add(1)
			go func() {
				defer running.Done()
				shares := enc.Survival(count, seed)
				adding.Lock()
				defer adding.Unlock()
				for lost, share := range shares {
					survivors[lost] += int(math.Round(share * float64(count)))
				}
			}()
		}
		running.Wait()
	}
	return survivors, nil
}
