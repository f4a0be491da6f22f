package bench

import (
	"context"
	"slices"

	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/internal/storage"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// OverviewConfig says what [Overview] measures.
type OverviewConfig struct {
	Timing
	Codes     []Code // if empty, four built-in ones and a wide stripe
	ShardSize int    // as in CodesConfig
}

// Overview is the short form of [Codes] and [Stripes]. For each code it times
// our encoder and the two bit-sliced baselines, with both choices of labels,
// and gives each one's best speed and a verdict.
func Overview(ctx context.Context, config OverviewConfig) (Report, error) {
	run, err := config.start(ctx)
	if err != nil {
		return nil, err
	}
	c := CodesConfig{Timing: config.Timing, Codes: config.Codes, ShardSize: config.ShardSize}
	result := &report.Overview{Run: run}
	err = c.eachCode(ctx, func(stage, name string, h *tanner.Graph) error {
		code, err := c.overview(ctx, stage, h)
		code.Name = name
		result.Codes = append(result.Codes, code)
		return err
	})
	if err == nil && len(config.Codes) == 0 {
		result.Stripes, err = StripesConfig{
			Timing: config.Timing, Shapes: []Shape{{200, 50}}, ShardSizes: []int{64 << 10}, Operations: []Operation{Encode, RepairOne},
			CodeVersion: storage.LatestVersion,
		}.run(ctx)
	}
	if err != nil {
		return nil, err
	}
	result.Compiled = config.compiles()
	return result, nil
}

// A lineup holds the encoders for one choice of labels. Each enters in every layout, and
// counts with its packed speed and its best bit-sliced one. A baseline may have no entry, or several.
type lineup struct{ ours, ru, generator []layouts }

func (c CodesConfig) overview(ctx context.Context, stage string, h *tanner.Graph) (report.CodeOverview, error) {
	r, err := c.newCodeRace(ctx, stage, h, First)
	if err != nil {
		return report.CodeOverview{}, err
	}
	firstProgram := r.ours
	first := r.ourLineup()
	if first.ru, first.generator, err = r.baselinesAtOurLabels(ctx); err != nil {
		return report.CodeOverview{}, err
	}

	if err := r.addOurs(ctx, Fastest); err != nil {
		return report.CodeOverview{}, err
	}
	fastest := r.ourLineup()
	switch {
	case !slices.Equal(r.ours.MessageBits(), firstProgram.MessageBits()):
		if fastest.ru, fastest.generator, err = r.baselinesAtOurLabels(ctx); err != nil {
			return report.CodeOverview{}, err
		}
	case r.ours.XORs() == firstProgram.XORs():
		fastest = first // timing it twice would only show noise as a difference
	default:
		fastest.ru, fastest.generator = first.ru, first.generator
	}
	// Where we may choose the labels, so may Richardson–Urbanke.
	free, err := r.layoutsOf(func() error { return r.addRU(ctx, nil) })
	if err != nil {
		return report.CodeOverview{}, err
	}
	fastest.ru = slices.Concat(fastest.ru, free)

	var contenders []*contender
	for _, l := range []lineup{first, fastest} {
		for _, entry := range slices.Concat(l.ours, l.ru, l.generator) {
			for _, b := range entry {
				if !slices.Contains(contenders, &b.contender) {
					contenders = append(contenders, &b.contender)
				}
			}
		}
	}
	if err := c.race(ctx, stage, contenders); err != nil {
		return report.CodeOverview{}, err
	}
	return report.CodeOverview{N: h.Bits(), K: r.k, First: first.standings(r.k), Fastest: fastest.standings(r.k)}, nil
}

// ourLineup takes the encoder that was added last as ours.
func (r *codeRace) ourLineup() lineup {
	return lineup{ours: []layouts{r.entries[len(r.entries)-1].layouts}}
}

func (r *codeRace) baselinesAtOurLabels(ctx context.Context) (ru, generator []layouts, err error) {
	if ru, err = r.layoutsOf(func() error { return r.addRU(ctx, r.ours.MessageBits()) }); err != nil {
		return nil, nil, err
	}
	generator, err = r.layoutsOf(func() error { return r.addGenerator(ctx, true) })
	return ru, generator, err
}

// layoutsOf calls add, and returns the baseline that it puts on our engine, or nil if
// that was too large.
func (r *codeRace) layoutsOf(add func() error) ([]layouts, error) {
	next := len(r.entries)
	if err := add(); err != nil || r.entries[next].row.Skipped != "" {
		return nil, err
	}
	return []layouts{r.entries[next].layouts}, nil
}

func (l lineup) standings(k int) report.Standings {
	best := func(entries []layouts, among ...int) (best *report.Speed) {
		for _, entry := range entries {
			for _, layout := range among {
				if speed := entry[layout].speed(k); best == nil || speed.Gbps > best.Gbps {
					best = speed
				}
			}
		}
		return best
	}
	sliced := []int{lanes64, lanes256, onShards}
	return report.Standings{
		Sliced: best(l.ours, sliced...), RU: best(l.ru, sliced...), Generator: best(l.generator, sliced...),
		Packed: best(l.ours, onPacked), RUPacked: best(l.ru, onPacked), GeneratorPacked: best(l.generator, onPacked),
	}
}
