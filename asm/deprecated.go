package asm

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/internal/tape"
)

// This file keeps working what an earlier release exported and the engine no longer uses.

// RunShards runs c on bytes from to to of every shard, a tile at a time. Column
// j is shards[j]; those that c uses must be exactly size bytes long, and the
// others are ignored. A tile is 64, 128, 256 or 512 bytes, and to−from is at
// least 64. The last tile may go over bytes of the one before it again, so c must
// not read a column before it writes it.
//
// Deprecated: Use the EncodeShards method of engine.Encoder, which plans its own copies and prefetches.
func (k Kernel) RunShards(c *Code, shards [][]byte, size, from, to, tile int) error {
	switch {
	case tile > MaxTile:
		return fmt.Errorf("asm: there is no kernel for tiles of %d bytes", tile)
	case c == nil || c.onlyWords:
		return errors.New("asm: RunShards needs code, without fused XORs")
	case c.tape == nil: // the zero Code
		return k.RunTape(new(tape.Tape), shards, size, from, to, tile)
	}
	t, err := c.tape()
	if err != nil {
		return err
	}
	return k.RunTape(t, shards, size, from, to, tile)
}

// In code for RunShards, kindSpecial marks a fetching XOR, which lists a column, a slot and
// a hint for each fetch ahead of its other sources; or, alone, a prefetch of one hint. No
// kernel sees those two, since RunShards translates its code to a tape.
//
// A hint is a column and, above aheadShift, a number of tiles.
const aheadShift = 26

// A Hint names a column that is needed soon: in this tile, or in one of the 63
// ahead of it.
//
// Deprecated: It serves only [Kernel.RunShards].
type Hint struct {
	Column int32
	Ahead  uint8
}

// A Fetch is a source that is copied to the slot Keep on its way into a sum, so
// that later instructions need not go back to its shard. Next is prefetched.
//
// Deprecated: It serves only [Kernel.RunShards].
type Fetch struct {
	Src, Keep int32
	Next      Hint
}

// Prefetch adds a hint. Only [Kernel.RunShards] runs such code.
//
// Deprecated: It serves only [Kernel.RunShards].
func (b *Builder) Prefetch(h Hint) {
	s := b.state()
	s.encoded = append(s.encoded, kindSpecial, s.hint(h))
	s.spend(1)
}

// Fetching adds an XOR of the fetches, which come first and in order, and of
// srcs. Only [Kernel.RunShards] runs such code.
//
// Deprecated: It serves only [Kernel.RunShards].
func (b *Builder) Fetching(dst int32, fetches []Fetch, srcs []int32) {
	s := b.state()
	if len(fetches) == 0 {
		b.XOR(dst, srcs)
		return
	}
	s.checkArity(len(fetches) + len(srcs))
	s.encoded = append(s.encoded, kindSpecial|uint32(len(fetches))<<countShift|uint32(len(srcs)))
	for _, f := range fetches {
		s.touch(f.Src, 1, useRead)
		s.touch(f.Keep, 1, useWrite)
		s.encoded = append(s.encoded, uint32(f.Src), uint32(f.Keep), s.hint(f.Next))
	}
	s.operands(dst, srcs, 1)
	s.spend(2*len(fetches) + len(srcs) + 1)
}

func (s *builderState) hint(h Hint) uint32 {
	if h.Column < 0 || int(h.Column) >= s.code.columns || h.Ahead >= 1<<(32-aheadShift) {
		s.fail("no column %d, %d tiles ahead, to prefetch", h.Column, h.Ahead)
	}
	s.code.onlyShards = true
	return uint32(h.Column) | uint32(h.Ahead)<<aheadShift
}

// Grow makes room for instructions with that many more operands in all.
//
// Deprecated: A Builder grows as it needs to.
func (b *Builder) Grow(operands int) {
	s := b.state()
	s.encoded = slices.Grow(s.encoded, min(max(operands, 0), maxSlots))
}

// translate returns the tape that does what c does. c has no fused XORs.
func translate(c *Code) (*tape.Tape, error) {
	var steps []tape.Step
	hint := func(h uint32) {
		if column, ahead := int32(h&(maxSlots-1)), int(h>>aheadShift); ahead <= tape.MaxAhead {
			steps = append(steps, tape.Prefetch(column, ahead, 0), tape.Prefetch(column, ahead, 1))
		}
	}
	for _, code := range c.stretches {
		for len(code) > 0 {
			header := code[0]
			if code = code[1:]; header == kindSpecial {
				hint(code[0])
				code = code[1:]
				continue
			}
			for range header >> countShift & countMask {
				steps = append(steps, tape.Keep+tape.Step(code[1]), tape.Add+tape.Step(code[0]))
				hint(code[2])
				code = code[3:]
			}
			op, arity := tape.Add, header&arityMask
			if header&kindOR != 0 {
				op = tape.Or
			}
			for _, src := range code[:arity] {
				steps = append(steps, op+tape.Step(src))
			}
			steps, code = append(steps, tape.Store+tape.Step(code[arity]), tape.End), code[arity+1:]
		}
	}
	t := new(tape.Tape)
	return t, t.Set(c.columns, c.slots, append(steps, tape.End))
}
