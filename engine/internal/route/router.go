package route

import (
	"errors"
	"sync/atomic"

	"github.com/ldpc/ldpc/internal/jit"
)

// A Router sends each call down the fastest paths that are ready. It is safe for
// concurrent use, and allocates nothing except to make a path.
type Router struct {
	paths  []Path
	states []pathState

	// These have a bit for each path. A path that is ready is also possible, and one
	// that could not be made is neither. One that found no room is postponed.
	ready, possible, postponed atomic.Uint32

	decisions [128]atomic.Uint64 // recent ones, by a hash of their count
}

type pathState struct {
	encode Encode       // set before the path's bit in ready
	missed atomic.Int64 // cycles that it would have saved
	begun  atomic.Bool  // a goroutine has called Make
}

// MaxPaths is the most paths that a Router uses.
const MaxPaths = 32

// New returns a Router for some paths, of which the first must be ready. Where estimates
// are equal, it takes the earlier path. It never takes any after the first [MaxPaths].
func New(paths []Path) *Router {
	paths = paths[:min(len(paths), MaxPaths)]
	r := &Router{paths: paths, states: make([]pathState, len(paths))}
	for i, p := range paths {
		r.possible.Or(1 << i)
		if r.states[i].encode = p.Encode; p.Encode != nil {
			r.ready.Or(1 << i)
		}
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
	for tried := uint32(0); d.saving() > 0 && tried>>d.wanted()&1 == 0 && r.pay(d.wanted(), d.saving()); {
		tried |= 1 << d.wanted()
		d = r.decide(count)
	}
	return d
}

// pay counts a saving towards path i, and makes the path if that completes its price. It
// reports whether it called Make.
func (r *Router) pay(i int, saving int64) bool {
	path, state := &r.paths[i], &r.states[i]
	missed := state.missed.Add(saving)
	if paid := missed >= path.Price || jit.IsEager() && missed >= 0; !paid || state.begun.Swap(true) {
		return false
	}
	encode, err := path.Make()
	switch {
	case err == nil:
		state.encode = encode
		r.ready.Or(1 << i)
	case errors.Is(err, jit.ErrFull): // Other code may have been freed when this has paid again.
		state.missed.Store(-retryPrices * path.Price)
		r.postponed.Or(1 << i)
		state.begun.Store(false)
	default:
		r.possible.And(^(1 << i))
	}
	return true
}

// retryPrices is how many times its price a path must pay in addition before it is tried again.
const retryPrices = 7

// decide returns the best route that is ready, and a path that is worth making if there
// is one. A postponed path comes last, so that it holds up no other.
func (r *Router) decide(count int) decision {
	ready, possible := r.ready.Load(), r.possible.Load()
	now, cycles := cheapest(r.paths, ready, count)
	searched := ready
	for _, allowed := range [...]uint32{ready | possible&^r.postponed.Load(), possible} {
		if allowed == searched {
			continue
		}
		searched = allowed
		// A smaller saving is within the error of the estimates, and counting it takes time too.
		if best, least := cheapest(r.paths, allowed, count); cycles-least > cycles/8 {
			if ready>>best.first&1 == 0 {
				return newDecision(count, now, best.first, cycles-least)
			}
			return newDecision(count, now, best.second, cycles-least)
		}
	}
	return newDecision(count, now, 0, 0)
}

// A decision is the route for one count, in a word that can be stored atomically. If
// its saving is not zero, the wanted path would save that many cycles once it is made.
//
// From the top, it has 24 bits of count, 25 of saving, and 5 for each of the wanted,
// first and second paths. A larger count is kept as zero, and so is decided anew.
type decision uint64

const (
	maxSaving = 1<<25 - 1
	maxCount  = 1<<24 - 1
)

func newDecision(count int, r route, wanted int, saving int64) decision {
	if count > maxCount {
		count = 0
	}
	return decision(count)<<40 | decision(min(saving, maxSaving))<<15 | decision(wanted<<10|r.first<<5|r.second)
}

func (d decision) count() int    { return int(d >> 40) }
func (d decision) saving() int64 { return int64(d >> 15 & maxSaving) }
func (d decision) wanted() int   { return int(d >> 10 % MaxPaths) }
func (d decision) first() int    { return int(d >> 5 % MaxPaths) }
func (d decision) second() int   { return int(d % MaxPaths) }
