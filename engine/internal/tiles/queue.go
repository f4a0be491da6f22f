package tiles

import "github.com/ldpc/ldpc/internal/jit"

// The sums run across the shards, but memory is fastest when read along them. A queue
// reconciles the two. It lists the pieces of a tile shard by shard, in the order of need,
// and each turn of a loop prefetches the next few: those of later loops, and at the
// end those of the next tile.

// Loops that only stream their outputs need nothing fetched. They still take a share of the
// queue if there are so few loops in all; with more, that would put the queue too far ahead.
const fewLoops = 16

// queues returns the queue of each loop, for a tile that takes so many turns. A loop's
// shards are all asked for before it starts. Shards that skip reports are left out.
func queues(loops []loop, tile, turns int, skip func(shard int32) bool) [][]jit.Place {
	var pieces []jit.Place
	needed := make([]int, len(loops)) // the pieces up to the end of each loop
	work := make([]int, len(loops)+1) // the shards before each loop, which stand for its time
	for i, l := range loops {
		for _, shard := range l.shards {
			for offset := 0; offset < tile && !skip(shard); offset += jit.Piece {
				pieces = append(pieces, jit.Place{Buffer: int(shard), Offset: offset})
			}
		}
		needed[i], work[i+1] = len(pieces), len(pieces)
		if len(loops) <= fewLoops {
			work[i+1] = work[i] + len(l.shards)
		}
	}
	queues := make([][]jit.Place, len(loops))
	if len(pieces) == 0 {
		return queues
	}

	// The queue entries before each loop, in whole shares for each turn.
	shares := int64((len(pieces) + turns - 1) / turns)
	before := func(i int) int { return int(shares*int64(work[i])/int64(work[len(loops)])) * turns }
	ahead := 0
	for i := range loops {
		ahead = max(ahead, needed[i]-before(i))
	}
	for i := range loops {
		for entry := before(i); entry < before(i+1); entry++ {
			n := min(entry, len(pieces)-1) + ahead
			piece := pieces[n%len(pieces)]
			piece.Offset += n / len(pieces) * tile
			queues[i] = append(queues[i], piece)
		}
	}
	return queues
}
