package erasure

import (
	"fmt"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/solve"
)

// A Receiver collects the shards of one stripe as they arrive, and says when they
// determine the data. It is not safe for concurrent use.
//
// It trusts what it is given: check each shard's checksum first.
type Receiver struct {
	encoder *encoder
	shards  [][]byte // nil until received or rebuilt
	size    int      // of a shard; 0 until the first arrives

	// missing is a lower bound on the shards that are still needed. If isExact, it is the
	// dimension of space, and only a shard that lowers that counts. Otherwise any new one
	// counts, and the shards are looked into when it reaches zero.
	missing     int
	isExact     bool
	missingData int
	space       solve.NullSpace
	unknown     []int

	// Shards are cut from memory, which Reset keeps.
	memory [][]byte
	used   int
}

// maxReceiverInactive bounds the dense system that a receiver solves to tell whether it
// is done. Past it, the receiver waits for more shards. That takes some hundred thousand
// lost shards.
const maxReceiverInactive = 1 << 15

func (e *encoder) NewReceiver() *Receiver {
	r := &Receiver{encoder: e, shards: make([][]byte, e.TotalShards())}
	r.Reset()
	return r
}

// Reset starts a new stripe, whose shards may have another length. It keeps the memory,
// so what Data returned is no longer valid.
func (r *Receiver) Reset() {
	if r != nil && r.encoder != nil {
		clear(r.shards)
		r.size, r.used, r.isExact = 0, 0, false
		r.missing, r.missingData = r.encoder.Data, r.encoder.Data
	}
}

// Add copies the shard of that index, and reports whether the data is determined. It
// does so with the first shard that makes it so.
//
// A shard that came before, or that comes after that, is ignored. The first shard sets
// the length of all. A wrong index or length is an error that changes nothing.
func (r *Receiver) Add(index int, shard []byte) (done bool, err error) {
	switch {
	case r == nil || r.encoder == nil:
		return false, errNotMade
	case index < 0 || index >= len(r.shards):
		return r.missing == 0, r.encoder.noSuchShard(index)
	case len(shard) == 0:
		return r.missing == 0, fmt.Errorf("%w: shard %d is empty", reedsolomon.ErrShardSize, index)
	case r.size != 0 && len(shard) != r.size:
		return r.missing == 0, fmt.Errorf("%w: shard %d has %d bytes, and the earlier ones have %d", reedsolomon.ErrShardSize, index, len(shard), r.size)
	case r.missing == 0 || r.shards[index] != nil:
		return r.missing == 0, nil
	}
	r.size = len(shard)
	r.shards[index] = append(r.borrow(), shard...)
	if index < r.encoder.Data {
		r.missingData--
	}
	switch {
	case r.missingData == 0:
		r.missing = 0
	case r.isExact:
		r.space.Learn(index)
		r.missing = r.space.Dimension()
	default:
		if r.missing--; r.missing == 0 && !r.encoder.isMDS {
			r.examine()
		}
	}
	return r.missing == 0, nil
}

// examine finds how many shards are still needed.
func (r *Receiver) examine() {
	r.unknown = r.unknown[:0]
	for i, shard := range r.shards {
		if shard == nil {
			r.unknown = append(r.unknown, i)
		}
	}
	if r.space.Reset(r.encoder.h(), r.unknown, maxReceiverInactive) != nil {
		r.missing = min(1+r.space.Inactivated()/16, r.missingData)
		return
	}
	// Following many dimensions costs more than looking again when that many have come.
	const mostFollowed = 256
	r.missing = r.space.Dimension()
	r.isExact = r.missing <= mostFollowed && r.space.CanFollow()
}

// borrow returns an empty buffer with room for a shard.
func (r *Receiver) borrow() []byte {
	if r.used == 0 && len(r.memory) > 0 && cap(r.memory[0]) < r.size {
		r.memory = nil
	}
	if r.used == len(r.memory) {
		size := r.size
		if r.used > 0 {
			size = cap(r.memory[0])
		}
		// A stripe needs its data, and as much parity as there was data lost, with a little
		// to spare. Long shards are taken a few at a time, as many may never come.
		e := r.encoder
		count := min(e.Data+min(e.Parity, e.Data+16), len(r.shards)-r.used, max(1, (32<<20)/size))
		r.memory = append(r.memory, stripe.Allocate(count, size)...)
	}
	r.used++
	return r.memory[r.used-1][:0]
}

// Missing returns how many more shards are needed at least. It is 0 once Add has
// reported that the data is determined.
func (r *Receiver) Missing() int {
	if r == nil {
		return 0
	}
	return r.missing
}

// Data returns the data shards, and rebuilds those that did not arrive. They are the
// receiver's memory, and are valid until Reset. If it is called too early, the error is a
// [*LostError], and more shards can still be added.
func (r *Receiver) Data() ([][]byte, error) {
	if r == nil || r.encoder == nil {
		return nil, errNotMade
	}
	data := r.shards[:r.encoder.Data:r.encoder.Data]
	if r.missing > 0 {
		lost := &LostError{Missing: r.missing}
		for i, shard := range data {
			if shard == nil {
				lost.Shards = append(lost.Shards, i)
			}
		}
		return nil, r.encoder.repairError(lost)
	}
	if r.missingData > 0 {
		for i, shard := range data {
			if shard == nil {
				data[i] = r.borrow()
			}
		}
		if err := r.encoder.ReconstructData(r.shards); err != nil {
			// The loss is too dense to solve, and more shards will make it less so.
			for i, shard := range data {
				if len(shard) == 0 {
					data[i] = nil
				}
			}
			r.used, r.missing, r.isExact = r.used-r.missingData, 1, false
			return nil, err
		}
		r.missingData = 0
	}
	return data, nil
}
