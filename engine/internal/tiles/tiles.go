// Package tiles lays a program out for shards. A tile is the same range of bytes in
// every shard, and the program runs on one tile after another.
//
// tiling.go chooses how to use the caches, tape.go writes the program as a [tape.Tape],
// and prefetch.go adds to that. once.go is a short cut for a program that runs only once.
// compiled.go is the other back end: machine code, for a program that runs often.
package tiles

import (
	"sync"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/tape"
)

// A Pass is a tape and the width of the tiles that it should run on.
type Pass struct {
	tape *tape.Tape
	tile int
}

// No wide tile, nor any tiling, is worth more bytes of temporaries than this for each worker.
const mostScratch = 32 << 20

func newPass(t *tape.Tape, tile int) Pass {
	for tile > asm.MaxTile && t.Slots()-t.Columns() > mostScratch/tile {
		tile /= 2
	}
	return Pass{t, tile}
}

// Run works on the bytes from from to to, which must be [asm.MinTile] at least. It writes
// nothing unless every shard that it uses has that size.
func (p Pass) Run(k asm.Kernel, shards [][]byte, size, from, to int) error {
	return k.RunTape(p.tape, shards, size, from, to, p.tile)
}

// Tapes holds the tapes of one program, and makes each when it is first needed. It is
// safe for concurrent use.
type Tapes struct {
	program *program.Program
	usage   usage
	tapes   [tilings]struct {
		once sync.Once
		tape *tape.Tape
		err  error
	}
}

// NewTapes returns the tapes of p, which must not change afterwards.
func NewTapes(p *program.Program) *Tapes {
	p = p.Narrow(longestOp)
	return &Tapes{program: p, usage: measureUsage(p, cpucache.Here)}
}

// A stripe that fits the caches may or may not be in them. Prefetches double the speed if
// it is not, and cost a fifth if it is. From this many bytes on, finding out costs little.
const worthProbing = 96 << 10

// Pass returns the fastest pass over those shards, which should have that size.
func (t *Tapes) Pass(k asm.Kernel, shards [][]byte, size int) (Pass, error) {
	s := call{size: size, canQueue: k != asm.Kernel{}}
	if size >= aliasFrom {
		s.stagger = cpucache.Stagger(shards, t.usage.first)
	}
	how, tile := chooseTiling(t.usage, s, cpucache.Here)
	if s.canQueue && how&prefetching == 0 && int64(t.usage.used)*int64(size) >= worthProbing {
		s.cold = true
		if coldHow, coldTile := chooseTiling(t.usage, s, cpucache.Here); coldHow != how && cpucache.SeemCold(shards, t.usage.probes) {
			how, tile = coldHow, coldTile
		}
	}
	chosen, err := t.tape(how)
	if err == nil && chosen.Slots()-chosen.Columns() > mostScratch/asm.MaxTile {
		chosen, err = t.tape(how &^ (copying | streaming)) // both hold columns in temporaries
	}
	return newPass(chosen, tile), err
}

func (t *Tapes) tape(how tiling) (*tape.Tape, error) {
	made := &t.tapes[how]
	made.once.Do(func() { made.tape, made.err = writeTape(t.program, how) })
	return made.tape, made.err
}
