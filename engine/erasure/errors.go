package erasure

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/klauspost/reedsolomon"
)

var (
	// ErrWeakCode is matched by the error of [New] when the code falls short of
	// [WithMinGuaranteed].
	ErrWeakCode = errors.New("the code guarantees too little")

	// ErrCannotLocate is matched by the error of [Encoder.FindCorrupt] when a
	// stripe is damaged but the damage does not point to one shard.
	ErrCannotLocate = errors.New("the stripe is corrupt, but no single shard can be named")
)

// A LostError says that the shards at hand do not determine all that was asked
// for. It matches [reedsolomon.ErrTooFewShards] under [errors.Is].
type LostError struct {
	// Shards lists, in rising order, the shards that were asked for and cannot
	// be had. Asking again without them succeeds. From a [Receiver], it lists all the
	// data shards that have not arrived.
	Shards []int

	// Missing is how many more shards the whole stripe needs at least. That many
	// are enough if they are the right ones.
	Missing int
}

func (e *LostError) Error() string {
	return fmt.Sprintf("%v: %s cannot be rebuilt; the stripe needs at least %d more",
		reedsolomon.ErrTooFewShards, nameShards(e.Shards), e.Missing)
}

// Unwrap returns [reedsolomon.ErrTooFewShards].
func (e *LostError) Unwrap() error { return reedsolomon.ErrTooFewShards }

var errNotMade = fmt.Errorf("%w: a Receiver or an Accumulator must come from an Encoder", reedsolomon.ErrInvalidInput)

func (c *code) noSuchShard(shard int) error {
	return fmt.Errorf("%w: there is no shard %d; they run from 0 to %d", reedsolomon.ErrInvalidInput, shard, c.TotalShards()-1)
}

// nameShards lists shards for a message, briefly enough for one line of a log.
func nameShards(shards []int) string {
	const most = 32
	var names []string
	for _, shard := range shards[:min(len(shards), most)] {
		names = append(names, strconv.Itoa(shard))
	}
	list := strings.Join(names, ", ")
	switch {
	case len(shards) == 1:
		return "shard " + list
	case len(shards) > most:
		return fmt.Sprintf("shards %s and %d others", list, len(shards)-most)
	}
	return "shards " + list
}
