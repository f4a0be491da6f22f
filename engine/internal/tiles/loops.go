package tiles

import "github.com/ldpc/ldpc/internal/program"

// Compiled code is a series of loops. Each runs some of the ops over a whole tile, and
// hands its running sums to the next. Caches and memory serve a few shards at a time much
// better than hundreds, above all if the shards lie a power of two apart.

// A loop is a run of ops, and the shards that it is the first to touch, in that order.
type loop struct {
	from, to int
	shards   []int32
}

// cutLoops cuts p into loops that each touch about that many shards at most. An output
// counts as several. Each cut is made where the fewest values must be handed on.
func cutLoops(p *program.Program, most, perOutput int) (loops []loop) {
	last := make([]int, p.Values) // the op that reads a value last
	for op := range p.Dst {
		for _, src := range p.Sources(op) {
			last[src] = op
		}
	}
	// Before each op: the shards so far, their weight, and what a cut there would cost.
	type point struct{ shards, weight, cost int }
	var (
		points = make([]point, 1, len(p.Dst)+1)
		shards []int32
		now    point
		cost   = make([]int, p.Values) // of a value while it is live
	)
	for op, dst := range p.Dst {
		for _, src := range p.Sources(op) {
			if cost[src] == 0 { // an input; cutting its reads apart adds a copy
				shards, cost[src] = append(shards, src), 4
				now.weight++
				now.cost += cost[src]
			}
		}
		for _, src := range p.Sources(op) {
			if last[src] == op {
				now.cost, last[src] = now.cost-cost[src], 0
			}
		}
		if !p.IsTemp(dst) {
			shards = append(shards, dst)
			now.weight += perOutput
		}
		if cost[dst] = 1; last[dst] > op {
			now.cost++
		}
		now.shards = len(shards)
		points = append(points, now)
	}

	for from, end := 0, len(p.Dst); from < end; {
		weight := func(to int) int { return points[to].weight - points[from].weight }
		to := from + 1
		for op := to + 1; op <= end && weight(op) <= most && int(p.Start[op]-p.Start[from])+op-from <= longestLoop; op++ {
			// A later cut is better if it is no dearer, or if the loop would be under half full.
			if points[op].cost <= points[to].cost || 2*weight(to) < most {
				to = op
			}
		}
		loops = append(loops, loop{from, to, shards[points[from].shards:points[to].shards]})
		from = to
	}
	return loops
}

// The scheduler cannot interrupt a loop. So it has no more ops and terms than this, and an op,
// which is never cut, no more terms than that.
const longestLoop, longestCompiledOp = 4096, 128
