package erasure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/solve"
)

// A Receiver collects the shards of one stripe as they arrive, and says when it can
// give the data. It is not safe for concurrent use.
//
// It trusts what it is given: check each shard's checksum first.
//
// Its work is bounded, in whatever order the shards come. Over a whole stripe, Add makes at
// most some 130 passes over the matrix, and dense eliminations that together are like two with
// 8,192 unknowns, before it solves the repair. Where more would be needed, it waits for
// further shards, which make the loss cheaper to solve. With the built-in codes that
// takes tens of thousands of absent shards.
type Receiver struct {
	encoder *encoder
	shards  [][]byte // nil until received or rebuilt
	memory  shardMemory

	size    int // of a shard; 0 until it is known
	setSize int // by SetShardSize, or 0

	missingData int
	gauge       gauge
	done        bool
	repair      stripe.Routine // for the missing data, once done
	loss        stripe.Loss    // scratch
}

func (e *encoder) NewReceiver() *Receiver {
	r := &Receiver{encoder: e, shards: make([][]byte, e.TotalShards())}
	r.Reset()
	return r
}

// SetShardSize makes Add refuse shards of any other length. Without it the first shard of
// each stripe sets the length, so that one packet that was cut short has all the sound
// ones refused. Call it before a stripe's first shard. It outlasts Reset, and 0 undoes it.
func (r *Receiver) SetShardSize(bytes int) error {
	switch {
	case r == nil || r.encoder == nil:
		return errNotMade
	case !r.encoder.Fits(bytes):
		return fmt.Errorf("%w: a shard cannot have %d bytes", reedsolomon.ErrShardSize, bytes)
	case r.memory.used == 0:
		r.size = bytes
	case bytes != r.size && bytes != 0:
		return fmt.Errorf("%w: this stripe already has shards of %d bytes; call Reset before setting %d", reedsolomon.ErrShardSize, r.size, bytes)
	}
	r.setSize = bytes
	return nil
}

// Reset starts a new stripe. It keeps the memory for shards of about the same length,
// so what Data and Partial returned is no longer valid.
func (r *Receiver) Reset() {
	if r != nil && r.encoder != nil {
		clear(r.shards)
		r.size, r.memory.used, r.missingData, r.done, r.repair = r.setSize, 0, r.encoder.Data, false, nil
		r.gauge.reset(r.encoder.code)
	}
}

// Add copies the shard of that index, and reports whether the receiver is done, which means
// that Data will succeed. It is done with the first shard that determines the data, unless
// its bound on work makes it wait.
//
// A shard that came before, or that comes after that, is ignored. A wrong index or length
// is an error that changes nothing: see [Receiver.SetShardSize].
func (r *Receiver) Add(index int, shard []byte) (done bool, err error) {
	switch {
	case r == nil || r.encoder == nil:
		return false, errNotMade
	case index < 0 || index >= len(r.shards):
		return r.done, r.encoder.noSuchShard(index)
	case len(shard) == 0:
		return r.done, fmt.Errorf("%w: shard %d is empty", reedsolomon.ErrShardSize, index)
	case r.size != 0 && len(shard) != r.size:
		return r.done, fmt.Errorf("%w: shard %d has %d bytes, and those of this stripe have %d", reedsolomon.ErrShardSize, index, len(shard), r.size)
	case r.done || r.shards[index] != nil:
		return r.done, nil
	}
	r.size = len(shard)
	copy(r.house(index), shard)
	if !r.done && r.gauge.add(index, r.shards) {
		r.solveAll()
	}
	return r.done, nil
}

// house gives an absent shard its memory, which the caller must fill.
func (r *Receiver) house(index int) []byte {
	r.shards[index] = r.memory.take(r.size, r.encoder.Data, r.encoder.Parity)
	if index < r.encoder.Data {
		if r.missingData--; r.missingData == 0 {
			r.done = true
		}
	}
	return r.shards[index]
}

// solveFor returns the routine that rebuilds the absent data shards that are wanted.
func (r *Receiver) solveFor(wanted func(shard int) bool) (stripe.Routine, error) {
	r.loss = r.loss[:0]
	for i, shard := range r.shards {
		if shard == nil {
			r.loss = r.loss.Add(i, i < r.encoder.Data && wanted(i))
		}
	}
	return r.encoder.RoutineForOne(r.loss, r.size)
}

func everyShard(int) bool { return true }

// solveAll makes r done if it can solve for all the data, and otherwise tells the gauge why not.
func (r *Receiver) solveAll() (err error) {
	if r.repair, err = r.solveFor(everyShard); err != nil {
		r.gauge.refused(err)
	}
	r.done = err == nil
	return err
}

// rebuild runs a routine from solveFor.
func (r *Receiver) rebuild(repair stripe.Routine, wanted func(shard int) bool) error {
	for i, shard := range r.shards[:r.encoder.Data] {
		if shard == nil && wanted(i) {
			r.house(i)
		}
	}
	return r.encoder.Run(repair, r.shards)
}

// Missing returns how many more shards to ask the sender for. The receiver will not be
// done with fewer, and it is 0 once it is done.
func (r *Receiver) Missing() int {
	if r == nil || r.done {
		return 0
	}
	return min(r.gauge.wait, r.missingData)
}

// Data returns the data shards, and rebuilds those that did not arrive. They are the
// receiver's memory, and are valid until Reset. If it is called too early, the error is a
// [*LostError], and more shards can still be added.
//
// If the receiver is waiting only because of its bound on work, Data tries anyway, at the cost
// of one ReconstructData. So call it when no more shards will come, even if Add is not done.
func (r *Receiver) Data() ([][]byte, error) {
	if r == nil || r.encoder == nil {
		return nil, errNotMade
	}
	data := r.shards[:r.encoder.Data:r.encoder.Data]
	var refusal error
	if !r.done && r.gauge.mayBeEnough() {
		refusal = r.solveAll()
	}
	if !r.done {
		lost := &LostError{Missing: r.Missing()}
		for i, shard := range data {
			if shard == nil {
				lost.Shards = append(lost.Shards, i)
			}
		}
		if errors.Is(refusal, solve.ErrTooDense) && !r.encoder.config.bareErrors {
			return nil, fmt.Errorf("%w, because %w", lost, refusal)
		}
		return nil, r.encoder.repairError(lost)
	}
	if r.missingData > 0 {
		if err := r.rebuild(r.repair, everyShard); err != nil {
			return nil, err
		}
	}
	return data, nil
}

// Partial is Data for a stripe of which too little has come. It returns the data shards that
// arrived or that those determine, and nil for each of the others. More shards can still be added.
//
// It costs up to two calls of ReconstructData. Of a loss that those would refuse as too dense,
// it rebuilds only the shards that need no elimination.
func (r *Receiver) Partial() ([][]byte, error) {
	if r == nil || r.encoder == nil {
		return nil, errNotMade
	}
	if r.done {
		data, err := r.Data()
		return slices.Clone(data), err
	}
	if r.memory.used > 0 && !r.encoder.isMDS {
		if err := r.rebuildDetermined(); err != nil {
			return nil, err
		}
	}
	return slices.Clone(r.shards[:r.encoder.Data]), nil
}

// rebuildDetermined leaves the gauge as it is: a shard that follows from others tells it nothing.
func (r *Receiver) rebuildDetermined() error {
	var beyondReach []int // rising
	wanted := func(shard int) bool {
		_, found := slices.BinarySearch(beyondReach, shard)
		return !found
	}
	repair, err := r.solveFor(wanted)
	if u := (*solve.Undetermined)(nil); errors.As(err, &u) {
		if beyondReach = u.Columns; len(beyondReach) == r.missingData {
			return nil
		}
		repair, err = r.solveFor(wanted)
	}
	if errors.Is(err, solve.ErrTooDense) {
		beyondReach = solve.BeyondPeeling(r.encoder.h().Graph(), appendAbsent(nil, r.shards))
		if data, _ := slices.BinarySearch(beyondReach, r.encoder.Data); data == r.missingData {
			return nil
		}
		repair, err = r.solveFor(wanted)
	}
	if err != nil {
		return err
	}
	return r.rebuild(repair, wanted)
}

// shardMemory holds a receiver's shards, and keeps their memory from stripe to stripe.
type shardMemory struct {
	buffers [][]byte // all of one capacity
	used    int
}

// take returns a buffer of size bytes for a stripe of that shape. Size may change only when none is used.
func (m *shardMemory) take(size, data, parity int) []byte {
	room := size
	if len(m.buffers) > 0 {
		if room = cap(m.buffers[0]); room < size || room-size > size/4+stripe.Alignment {
			m.buffers, room = nil, size
		}
	}
	if m.used == len(m.buffers) {
		// A stripe needs its data, and as much parity as there was data lost, with a little
		// to spare. Long shards are taken a few at a time, as many may never come.
		count := min(data+min(parity, data+16), data+parity-m.used, max(1, (32<<20)/room))
		m.buffers = append(m.buffers, stripe.Allocate(count, room)...)
	}
	m.used++
	return m.buffers[m.used-1][:size]
}
