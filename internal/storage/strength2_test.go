package storage

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/solve"
)

// A shortfall is the parity count less the losses in a row that a code survives. It is
// also how many shards beyond the data count a receiver needs. These tests find it with
// solve.NullSpace, which the tests of erasure hold against plain elimination.

// shortfalls returns how many of the trials had each shortfall.
func shortfalls(c *Code, pattern lossPattern, trials int) []int {
	var space solve.NullSpace
	counts, lost := make([]int, c.Parity+1), make([]int, c.Parity)
	for range trials {
		pattern(lost)
		counts[c.Parity-space.Survived(c.H(), lost, math.MaxInt)]++
	}
	return counts
}

func meanOf(counts []int) float64 {
	sum, trials := 0, 0
	for shortfall, count := range counts {
		sum, trials = sum+shortfall*count, trials+count
	}
	return float64(sum) / float64(trials)
}

// sentInOrder drops each shard by chance. Those that the receiver has not waited for count
// as lost too, from the last one backwards.
func sentInOrder(rng *rand.Rand, n int, chance float64) lossPattern {
	return func(lost []int) {
		var dropped, arrived []int
		for shard := range n {
			if rng.Float64() < chance {
				dropped = append(dropped, shard)
			} else {
				arrived = append(arrived, shard)
			}
		}
		slices.Reverse(arrived)
		copy(lost, append(dropped, arrived...))
	}
}

// fetchingParity loses so many data shards at random. The receiver has all the others, and
// fetches parity at random or from the first on. What it has not fetched counts as lost.
func fetchingParity(rng *rand.Rand, c *Code, missing int, inOrder bool) lossPattern {
	return func(lost []int) {
		copy(lost, rng.Perm(c.Data)[:missing])
		for i, parity := range rng.Perm(c.Parity)[missing:] {
			if inOrder {
				parity = c.Parity - 1 - i
			}
			lost[missing+i] = c.Data + parity
		}
	}
}

type namedPattern struct {
	name    string
	pattern lossPattern
}

func patternsFor(c *Code) []namedPattern {
	n, rng := c.Data+c.Parity, rand.New(rand.NewPCG(7, 7))
	patterns := []namedPattern{
		{"random", randomLosses(rng, 0, n)},
		{"runs", stridedLosses(n, 1)},
		{"tenths", stridedLosses(n, 10)},
		{"in-order-1", sentInOrder(rng, n, 0.01)},
		{"in-order-5", sentInOrder(rng, n, 0.05)},
	}
	if c.Data > c.Parity {
		patterns = append(patterns, namedPattern{"data", randomLosses(rng, 0, c.Data)})
	}
	return patterns
}

var strengthTargets = []struct {
	shape storageShape
	mean  float64
}{
	{storageShape{100, 20}, 0.06},
	{storageShape{200, 50}, 0.2},
	{storageShape{128, 128}, 0.2},
	{storageShape{1000, 200}, 1},
	{storageShape{1000, 8}, 0.1},
}

func TestVersion2Strength(t *testing.T) {
	for _, target := range strengthTargets {
		for _, shape := range []storageShape{target.shape, {target.shape.data + 1, target.shape.parity}, {target.shape.data - 3, target.shape.parity + 1}} {
			if testing.Short() && shape != strengthTargets[0].shape {
				continue
			}
			c := New(2, shape.data, shape.parity)
			for _, p := range patternsFor(c) {
				// There are only as many runs as shards, so their mean is a coarse one.
				trials, limit := min(shape.data+shape.parity, 400), 1.5*target.mean+0.1
				switch p.name {
				case "random":
					trials, limit = 80_000/shape.parity, target.mean
				case "in-order-1", "in-order-5":
					limit = 0.5
				}
				if mean := meanOf(shortfalls(c, p.pattern, trials)); mean > limit {
					t.Errorf("%v, %s losses: %.3f shards short, want at most %.3f", shape, p.name, mean, limit)
				}
			}
		}
	}
}

func TestVersion2IsNoWeakerThanVersion1(t *testing.T) {
	for _, shape := range []storageShape{
		{2, 255}, {32, 225}, {33, 17}, {33, 256}, {33, 257}, {255, 2}, {300, 5}, {241, 16}, {3000, 12}, {3000, 30}, {514, 257}, {515, 257}, {100, 1000},
	} {
		if testing.Short() && shape.parity > 20 {
			continue
		}
		var means [2]float64
		for i := range means {
			losses := randomLosses(rand.New(rand.NewPCG(8, 8)), 0, shape.data+shape.parity)
			means[i] = meanOf(shortfalls(New(1+i, shape.data, shape.parity), losses, 100))
		}
		if means[1] >= means[0] {
			t.Errorf("%v: version 1 is %.2f shards short, and version 2 %.2f", shape, means[0], means[1])
		}
	}
}

func TestParityInOrderRepairsALightLossBest(t *testing.T) {
	c, rng := New(2, 200, 50), rand.New(rand.NewPCG(9, 9))
	inOrder, atRandom := meanOf(shortfalls(c, fetchingParity(rng, c, 3, true), 300)), meanOf(shortfalls(c, fetchingParity(rng, c, 3, false), 300))
	if inOrder > 0.05 || atRandom < 0.1 {
		t.Errorf("with 3 data shards missing, %.2f more are needed in order, and %.2f at random", inOrder, atRandom)
	}
}

func TestFirstParityShardRepairsAnyDataShard(t *testing.T) {
	var space solve.NullSpace
	for _, shape := range []storageShape{{100, 20}, {200, 50}, {128, 128}, {300, 2}, {300, 7}, {50, 300}, {5, 300}} {
		c := New(2, shape.data, shape.parity)
		lost := make([]int, shape.parity)
		for i := range lost {
			lost[i] = shape.data + i
		}
		for lost[0] = 0; lost[0] < shape.data; lost[0]++ {
			if space.Survived(c.H(), lost, math.MaxInt) != len(lost) {
				t.Fatalf("%v: the first parity shard does not cover shard %d", shape, lost[0])
			}
		}
	}
}

// BenchmarkShortfall runs one trial per iteration, so -benchtime=100000x sets their
// number. It reports the mean shortfall, and how many trials in a million fail with each
// number of shards to spare.
func BenchmarkShortfall(b *testing.B) {
	for version := 1; version <= LatestVersion; version++ {
		for _, shape := range []storageShape{{100, 20}, {200, 50}, {128, 128}, {1000, 200}, {1000, 8}, {1000, 2000}, {2500, 500}, {10000, 2000}} {
			c := New(version, shape.data, shape.parity)
			for _, p := range patternsFor(c) {
				b.Run(fmt.Sprintf("version=%d/shape=%v/losses=%s", version, shape, p.name), func(b *testing.B) {
					// Start the pattern afresh, whatever ran before.
					patterns := patternsFor(c)
					counts := shortfalls(c, patterns[slices.IndexFunc(patterns, func(q namedPattern) bool { return q.name == p.name })].pattern, b.N)
					b.ReportMetric(meanOf(counts), "mean")
					failed := b.N
					for spare, count := range counts[:8] {
						failed -= count
						b.ReportMetric(1e6*float64(failed)/float64(b.N), fmt.Sprintf("ppm-fail-spare-%d", spare))
					}
				})
			}
		}
	}
}

// BenchmarkFewMissing is BenchmarkShortfall for a receiver that has nearly all the data.
func BenchmarkFewMissing(b *testing.B) {
	for _, c := range [][3]int{{100, 20, 3}, {200, 50, 3}, {200, 50, 10}, {1000, 200, 10}, {2048, 2048, 200}, {10000, 2000, 10}} {
		code, missing := New(2, c[0], c[1]), c[2]
		for _, order := range []string{"random", "rising"} {
			b.Run(fmt.Sprintf("shape=%v/missing=%d/parity=%s", storageShape{c[0], c[1]}, missing, order), func(b *testing.B) {
				counts := shortfalls(code, fetchingParity(rand.New(rand.NewPCG(7, 7)), code, missing, order == "rising"), b.N)
				b.ReportMetric(meanOf(counts), "mean")
				b.ReportMetric(1-float64(counts[0])/float64(b.N), "fail-spare-0")
			})
		}
	}
}
