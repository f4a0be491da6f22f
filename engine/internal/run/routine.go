// Package run lays programs out for the kernels, and runs them.
//
// A program first becomes a listing. For flat words, fuse.go and order.go reorder
// that and emit.go writes it as [asm.Code]. For shards, tiling.go chooses a way to
// use the caches, tiles.go writes a [tape.Tape] and prefetch.go adds to it.
package run

import (
	"errors"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Routine is a program and the kernel code made from it so far. Each kind of
// code is made when it is first needed. A Routine is safe for concurrent use.
type Routine struct {
	list func() *listing

	listed Lazy[*listing]
	usage  Lazy[usage]
	words  Lazy[*asm.Code]
	tapes  [tilings]Lazy[*tape.Tape]
}

// New returns a Routine for p.
func New(p *schedule.Program) *Routine {
	return &Routine{list: func() *listing { return programListing(p) }}
}

// NewCheck returns a Routine on one more column than h has. It sets that last
// column to the OR of the sums of all rows of h.
func NewCheck(h *tanner.Graph) *Routine {
	return &Routine{list: func() *listing { return checkListing(h) }}
}

// NewWeighted returns a Routine for p, which must not change afterwards. It runs on
// shards only.
func NewWeighted(p *program.Program) *Routine {
	return &Routine{list: func() *listing { return weightedListing(p) }}
}

// NewWeightedCheck returns a Routine for [Routine.Check]. The temporaries that p
// writes and never reads are the sums that must be zero. p must not change afterwards.
func NewWeightedCheck(p *program.Program) *Routine {
	return &Routine{list: func() *listing { return weightedCheckListing(p) }}
}

// Sources returns the number of values that one run reads, repeats included.
func (r *Routine) Sources() int { return len(r.listing().srcs) }

func (r *Routine) listing() *listing {
	l, _ := r.listed.Get(func() (*listing, error) { return r.list(), nil })
	return l
}

// Words runs the program in place on a flat buffer of one word per column.
func (r *Routine) Words(k asm.Kernel, words []byte, width int) error {
	code, err := r.words.Get(func() (*asm.Code, error) { return wordCode(r.listing()) })
	if err != nil {
		return err
	}
	return k.RunWords(code, words, width)
}

func wordCode(l *listing) (*asm.Code, error) {
	if l.scales != nil {
		return nil, errors.New("a weighted program runs only on shards")
	}
	e := newEmitter(l)
	s := findStrands(l)
	segments := fusedOrder(l, s)
	if segments != nil {
		e.pin(s)
	} else {
		segments = reorder(l, strands{})
	}
	for _, segment := range segments {
		e.emit(segment)
	}
	return e.Code()
}

// fusedOrder returns the order that fuses the most, or nil if too little of the
// work would run in long vectors to make up for the short ones.
func fusedOrder(l *listing, s strands) []segment {
	const longVector = 8 // slots
	enough := len(l.srcs) / 4
	if s.operands <= enough {
		return nil
	}
	segments := reorder(l, s)
	for _, segment := range segments {
		if segment.count >= longVector {
			enough -= int(segment.count) * len(l.sources(segment.op))
		}
	}
	if enough >= 0 {
		return nil
	}
	return segments
}

// shardTape returns the tape and the tile for those shards, which should have that size.
func (r *Routine) shardTape(shards [][]byte, size int) (t *tape.Tape, tile int, err error) {
	l := r.listing()
	u, _ := r.usage.Get(func() (usage, error) { return measureUsage(l, cpucache.Here), nil })
	stagger := 0
	if size >= aliasFrom {
		stagger = cpucache.Stagger(shards, l.used)
	}
	how, tile := chooseTiling(u, size, stagger, cpucache.Here)
	get := func(how tiling) (*tape.Tape, error) {
		return r.tapes[how].Get(func() (*tape.Tape, error) { return tileTape(l, how) })
	}
	t, err = get(how)
	if err == nil && t.Slots()-t.Columns() > mostScratch/asm.MaxTile {
		t, err = get(how &^ (copying | streaming)) // both hold columns in temporaries
	}
	return t, tile, err
}
