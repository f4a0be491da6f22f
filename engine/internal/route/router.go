package route

import (
	"sync/atomic"

	"github.com/ldpc/ldpc/internal/jit"
)

// A Router sends each call down the fastest paths that are ready. It is safe for
// concurrent use, and allocates nothing except to make a path.
type Router struct {
	paths  []Path
	states []pathState

	// These have a bit for each path. A path that is ready is also possible, and one
	// that could not be made is neither.
	ready, possible atomic.Uint32

	decisions [128]atomic.Uint64 // recent ones, by a hash of their count
}

type pathState struct {
	encode Encode       // set before the path's bit in ready
	missed atomic.Int64 // cycles that it would have saved
	begun  atomic.Bool  // a goroutine has called Make
}

// New returns a Router for up to 16 paths, of which at least one must be ready.
// Where estimates are equal, it takes the earlier path.
func New(paths []Path) *Router {
	r := &Router{paths: paths, states: make([]pathState, len(paths))}
	for i, p := range paths {
		r.possible.Or(1 << i)
		if r.states[i].encode = p.Encode; p.Encode != nil {
			r.ready.Or(1 << i)
		}
	}
	if len(paths) > maxPaths || r.ready.Load() == 0 {
		panic("route: too many paths, or none that is ready")
	}
	return r
}

// Encode makes a codeword of each of count messages.
func (r *Router) Encode(codewords, messages []byte, count int) error {
	slot := &r.decisions[(count^count>>7^count>>14)&(len(r.decisions)-1)]
	if d := decision(slot.Load()); count > 0 && d.count() == count && d.saving() == 0 && d.first() == d.second() {
		return r.states[d.first()].encode(codewords, messages, count)
	}
	return r.encode(slot, codewords, messages, count)
}

// encode is the rest of Encode, kept apart so that the usual call stays short.
func (r *Router) encode(slot *atomic.Uint64, codewords, messages []byte, count int) error {
	if count == 0 {
		return nil
	}
	d := decision(slot.Load())
	if d.count() != count || d.saving() > 0 {
		if reviewed := r.review(d, count); reviewed != d {
			d = reviewed
			slot.Store(uint64(d))
		}
	}
	first, second := d.first(), d.second()
	if first == second {
		return r.states[first].encode(codewords, messages, count)
	}
	whole := count &^ (r.paths[first].Rows - 1)
	n, k := len(codewords)/count*whole, len(messages)/count*whole
	if err := r.states[first].encode(codewords[:n], messages[:k], whole); err != nil {
		return err
	}
	return r.states[second].encode(codewords[n:], messages[k:], count-whole)
}

// review returns the decision for a call in place of d, which is for another count
// or waits for a path. It makes that path if this call completes its price.
func (r *Router) review(d decision, count int) decision {
	if d.count() != count || r.states[d.wanted()].begun.Load() {
		d = r.decide(count)
	}
	for d.saving() > 0 {
		i := d.wanted()
		state := &r.states[i]
		if state.missed.Add(d.saving()) < r.paths[i].Price && !jit.IsEager() || state.begun.Swap(true) {
			break
		}
		if encode, err := r.paths[i].Make(); err == nil {
			state.encode = encode
			r.ready.Or(1 << i)
		} else {
			r.possible.And(^(1 << i))
		}
		d = r.decide(count)
	}
	return d
}

func (r *Router) decide(count int) decision {
	ready, possible := r.ready.Load(), r.possible.Load()
	now, cycles := cheapest(r.paths, ready, count)
	best, least := now, cycles
	if possible != ready {
		best, least = cheapest(r.paths, possible, count)
	}
	wanted := best.first
	if ready>>wanted&1 == 1 {
		wanted = best.second
	}
	saving := cycles - least
	if saving < cycles/8 { // That is within the error of the estimates, and counting it takes time too.
		saving = 0
	}
	return newDecision(count, now, wanted, saving)
}

// A decision is the route for one count, in a word that can be stored atomically. If
// its saving is not zero, the wanted path would save that many cycles once it is made.
//
// From the top, it has 24 bits of count, 28 of saving, and 4 for each of the wanted,
// first and second paths. A larger count is kept as zero, and so is decided anew.
type decision uint64

const (
	maxPaths  = 1 << 4
	maxSaving = 1<<28 - 1
	maxCount  = 1<<24 - 1
)

func newDecision(count int, r route, wanted int, saving int64) decision {
	if count > maxCount {
		count = 0
	}
	return decision(count)<<40 | decision(min(saving, maxSaving))<<12 | decision(wanted<<8|r.first<<4|r.second)
}

func (d decision) count() int    { return int(d >> 40) }
func (d decision) saving() int64 { return int64(d >> 12 & maxSaving) }
func (d decision) wanted() int   { return int(d >> 8 % maxPaths) }
func (d decision) first() int    { return int(d >> 4 % maxPaths) }
func (d decision) second() int   { return int(d % maxPaths) }
