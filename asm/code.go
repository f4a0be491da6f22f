package asm

import (
	"fmt"
	"slices"
	"sync"

	"github.com/ldpc/ldpc/internal/tape"
)

// An instruction is a header, its sources and then its destination, a uint32
// each. The generators in _gen/xor rely on this layout.
const (
	arityMask   = 1<<14 - 1 // header bits 0–13: the number of sources
	hasTemp     = 1 << 14   // some operand is a temporary, so finding them takes longer
	chained     = 1 << 15   // the last source is what the XOR before this one wrote
	countShift  = 16        // header bits 16–29: the slots of a fused XOR
	countMask   = 1<<14 - 1
	kindOR      = 1 << 30
	kindSpecial = 1 << 31 // a fused XOR; deprecated.go has another use
)

const (
	// MaxSources is the most sources that one instruction takes.
	MaxSources = 1024

	// maxSlots keeps a slot's offset, in words of 8 bytes, within 32 bits.
	maxSlots = 1 << 26

	// A stretch is the instructions for one call into assembly, which cannot be preempted.
	// stretchOperands bounds it to 2 MiB of the widest words, or about 70 µs from main memory.
	stretchOperands = 4096

	// maxUnrolled is the most sources of a chained XOR. The least is two.
	maxUnrolled = 8
)

// Code is a checked list of instructions on numbered slots. The first slots are
// the caller's columns and the rest are temporaries, which the kernel supplies
// with unspecified contents. Code is safe for concurrent use.
type Code struct {
	stretches      [][]uint32
	columns, slots int
	read, written  []int32 // columns; one that is both read and written counts as written
	onlyWords      bool
	onlyShards     bool
	tape           func() (*tape.Tape, error) // what RunShards runs, made at its first call
}

// A Builder makes Code. Its first error is kept for Code to return. Copies of a
// Builder are one and the same, and the zero Builder has no columns.
type Builder struct{ shared *builderState }

// A builderState is shared by all copies of a Builder. If each had its own, one could
// write over instructions that another had checked, and a kernel could then leave its memory.
type builderState struct {
	code    Code
	encoded []uint32
	cuts    []int
	work    int // operands since the last cut
	use     []use
	err     error

	plainEnd int // where in encoded the latest XOR on single slots ends, or 0
}

type use uint8

const (
	useRead use = 1 << iota
	useWrite
)

// NewBuilder returns a Builder for code on that many columns.
func NewBuilder(columns int) *Builder {
	if columns < 0 || columns > maxSlots {
		return &Builder{&builderState{err: fmt.Errorf("asm: %d columns are not between 0 and %d", columns, maxSlots)}}
	}
	return &Builder{&builderState{code: Code{columns: columns, slots: columns}, use: make([]use, columns)}}
}

// state makes the state of the zero Builder at its first use.
func (b *Builder) state() *builderState {
	if b.shared == nil {
		b.shared = new(builderState)
	}
	return b.shared
}

// XOR adds dst = srcs[0] ^ srcs[1] ^ …, or dst = 0 if there are no sources.
// The destination may be among the sources.
func (b *Builder) XOR(dst int32, srcs []int32) { b.state().add(0, dst, srcs, 1) }

// OR adds dst = srcs[0] | srcs[1] | …, or dst = 0 if there are no sources.
func (b *Builder) OR(dst int32, srcs []int32) { b.state().add(kindOR, dst, srcs, 1) }

// Fused adds count XORs, the i'th on the slots dst+i and srcs[…]+i, which run as
// one long vector. Each range of slots must lie among the columns or among the
// temporaries, and dst's must not overlap a source's in part. Only
// [Kernel.RunWords] runs such code.
func (b *Builder) Fused(dst int32, srcs []int32, count int) {
	s := b.state()
	if count < 1 || count > maxSlots {
		s.fail("a fused XOR covers %d slots", count)
		return
	}
	for _, src := range srcs {
		if gap := int64(src) - int64(dst); gap != 0 && -int64(count) < gap && gap < int64(count) {
			s.fail("%d slots from %d overlap those from %d", count, dst, src)
			return
		}
	}
	// Parts of a multiple of 8 slots keep the vectors of narrow words aligned.
	part := max(stretchOperands/(len(srcs)+1)&^7, 1)
	if count > part {
		srcs = slices.Clone(srcs)
	}
	for ; count > part && s.err == nil; count -= part {
		s.add(kindSpecial, dst, srcs, part)
		dst += int32(part)
		for i := range srcs {
			srcs[i] += int32(part)
		}
	}
	s.add(kindSpecial, dst, srcs, count)
}

func (s *builderState) checkArity(sources int) {
	if sources > MaxSources {
		s.fail("an instruction has %d sources; the limit is %d", sources, MaxSources)
	}
}

func (s *builderState) add(kind uint32, dst int32, srcs []int32, count int) {
	if len(srcs) == 0 {
		// Zero is written as dst ^ dst, so that no kernel need handle an empty sum.
		kind, srcs = kind&^kindOR, []int32{dst, dst}
	}
	s.checkArity(len(srcs))
	header := kind&kindOR | uint32(len(srcs))
	if count > 1 {
		header |= kindSpecial | uint32(count)<<countShift
		s.code.onlyWords = true
	}
	at := len(s.encoded)
	s.encoded = append(s.encoded, header)
	if highest := s.operands(dst, srcs, count); int(highest) >= s.code.columns {
		s.encoded[at] |= hasTemp
	}
	if header <= arityMask {
		follows := at > 0 && at == s.plainEnd && uint32(srcs[len(srcs)-1]) == s.encoded[at-1]
		if follows && len(srcs) >= 2 && len(srcs) <= maxUnrolled {
			s.encoded[at] |= chained
		}
		s.plainEnd = len(s.encoded)
	}
	s.spend((len(srcs) + 1) * count)
}

// operands adds the sources and destination of an instruction, and returns the highest.
func (s *builderState) operands(dst int32, srcs []int32, count int) (highest int32) {
	encoded := s.encoded
	for _, src := range srcs {
		switch {
		case count == 1 && uint(src) < uint(len(s.use)):
			s.use[src] |= useRead
		case count > 1 || uint(src) >= uint(s.code.slots):
			s.touch(src, count, useRead)
		}
		encoded, highest = append(encoded, uint32(src)), max(highest, src)
	}
	s.touch(dst, count, useWrite)
	s.encoded = append(encoded, uint32(dst))
	return max(highest, dst)
}

// touch checks and records the use of count slots from first on.
func (s *builderState) touch(first int32, count int, how use) {
	from := int(first)
	switch {
	case from < 0 || from > maxSlots-count:
		s.fail("slot %d is not between 0 and %d", first, maxSlots-count)
	case from >= s.code.columns:
		s.code.slots = max(s.code.slots, from+count)
	case from+count > s.code.columns:
		s.fail("%d slots from %d run past the last column", count, first)
	default:
		for i := range count {
			s.use[from+i] |= how
		}
	}
}

// spend counts operands, and ends the stretch once it has enough.
func (s *builderState) spend(operands int) {
	if s.work += operands; s.work >= stretchOperands {
		s.cuts, s.work = append(s.cuts, len(s.encoded)), 0
	}
}

func (s *builderState) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("asm: "+format, args...)
	}
}

// Code returns the instructions added so far. Adding more does not change it.
func (b *Builder) Code() (*Code, error) {
	s := b.state()
	if s.code.onlyWords && s.code.onlyShards {
		s.fail("code cannot have both fused XORs and hints")
	}
	if s.err != nil {
		return nil, s.err
	}
	c := s.code
	from := 0
	for _, to := range append(s.cuts, len(s.encoded)) {
		if to > from {
			c.stretches = append(c.stretches, s.encoded[from:to])
		}
		from = to
	}
	c.read = make([]int32, 0, min(c.columns, len(s.encoded)))
	for column, how := range s.use {
		if how&useWrite != 0 {
			c.written = append(c.written, int32(column))
		} else if how != 0 {
			c.read = append(c.read, int32(column))
		}
	}
	c.tape = sync.OnceValues(func() (*tape.Tape, error) { return translate(&c) })
	return &c, nil
}
