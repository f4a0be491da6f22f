// Package tape is the instruction set of the kernels that run on shards. The
// engine writes tapes and package asm runs them.
//
// A kernel has one register, the sum, which holds the same few hundred bytes of a
// value. A tape is a list of steps on that sum and on numbered slots. The first
// slots are columns, that is, the caller's shards. The others are temporaries,
// whose first contents are unspecified.
package tape

import (
	"errors"
	"fmt"
	"slices"
)

// A Step is one of the operations below plus its operand, as in Add + Step(slot).
// The generators in asm/_gen/xor rely on these numbers.
type Step uint32

const (
	Add    Step = iota << operandBits // sum ^= slot
	Store                             // slot = sum
	End                               // sum = 0; it takes no operand
	Scale                             // sum = operand · sum, in GF(256)
	Keep                              // slot = what the next step adds, which must be an Add
	Stream                            // as Store, but past the caches if the CPU can
	Or                                // sum |= slot

	prefetch Step = 1 << 31 // see Prefetch
)

const (
	operandBits = 26

	// MaxSlots is the most columns and temporaries together.
	MaxSlots = 1 << operandBits

	// Page is the widest tile, in bytes. None wider was faster.
	Page = 4096

	// MaxAhead is the most tiles that a prefetch can look ahead.
	MaxAhead = 15

	// stretchSteps bounds the work of one call into assembly, which cannot be preempted:
	// 2 MiB at the widest tile, or about 100 µs from main memory.
	stretchSteps = 512
)

// Prefetch returns a step that asks for a slot to be brought into the cache: its
// bytes that many tiles further on, and of those the first or second half, 0 or 1.
func Prefetch(slot int32, ahead, half int) Step {
	return prefetch | Step(ahead<<1|half)<<operandBits | Step(slot)
}

// Op returns s without its operand.
func (s Step) Op() Step { return s &^ (MaxSlots - 1) }

// Operand returns the slot or the scale.
func (s Step) Operand() int32 { return int32(s & (MaxSlots - 1)) }

// A Tape is a list of steps that has been checked, so that a kernel can trust it.
// The sum is zero at the start, and the last step is End. The steps from one End
// to the next may be run several times over, each time on further bytes of a tile.
type Tape struct {
	stretches      [][]Step
	columns, slots int
	read, written  []int32
	streams        bool
	use            []uint8 // by operand: what Set has seen
}

const (
	reads = 1 << iota
	writes
	streams
	invalid
)

// useBy tells what each operation does with its slot.
var useBy = func() (use [1 << (32 - operandBits)]uint8) {
	for op := Or + MaxSlots; op < prefetch; op += MaxSlots {
		use[op>>operandBits] = invalid
	}
	use[Add>>operandBits], use[Or>>operandBits] = reads, reads
	use[Store>>operandBits], use[Keep>>operandBits], use[Stream>>operandBits] = writes, writes, writes|streams
	return use
}()

// Set makes t the tape of those steps, which must not change while t is in use.
// It reuses the memory that t has. After an error t is empty.
func (t *Tape) Set(columns, slots int, steps []Step) error {
	*t = Tape{stretches: t.stretches[:0], read: t.read[:0], written: t.written[:0], use: t.use[:0]}
	if columns < 0 || slots < columns || slots > MaxSlots {
		return fmt.Errorf("%d columns and %d temporaries do not fit the %d slots that a kernel has", columns, slots-columns, MaxSlots)
	}
	if len(steps) > 0 && steps[len(steps)-1] != End {
		return errors.New("a tape does not finish with End")
	}
	t.use = slices.Grow(t.use, max(slots, 256))[:max(slots, 256)]
	clear(t.use)
	all, bad := check(steps, t.use, slots)
	if bad >= 0 {
		return fmt.Errorf("step %d of a tape on %d slots, %#x, is not valid", bad, slots, uint32(steps[bad]))
	}
	t.columns, t.slots, t.streams = columns, slots, all&streams != 0
	for column, use := range t.use[:columns] {
		if use&writes != 0 {
			t.written = append(t.written, int32(column))
		} else if use != 0 {
			t.read = append(t.read, int32(column))
		}
	}
	for len(steps) > 0 {
		end := min(stretchSteps, len(steps))
		end += slices.Index(steps[end-1:], End)
		t.stretches, steps = append(t.stretches, steps[:end]), steps[end:]
	}
	return nil
}

// check marks in use what the steps do with each slot. It returns all the marks
// together, and the index of a step that is not valid, or −1. The steps of a new
// program come in no pattern, so it avoids branches that depend on their kinds.
func check(steps []Step, use []uint8, slots int) (all uint8, bad int) {
	var limits [len(useBy)]uint32 // of the operand, by operation
	for op, how := range useBy {
		if how != invalid {
			limits[op] = uint32(slots)
		}
	}
	limits[Scale>>operandBits], limits[End>>operandBits] = 256, 1
	for i, s := range steps {
		op, operand := s>>operandBits, uint32(s.Operand())
		if operand >= limits[op] || op == Keep>>operandBits && steps[i+1].Op() != Add {
			return 0, i
		}
		use[operand] |= useBy[op]
		all |= useBy[op]
	}
	return all, -1
}

// Stretches returns the steps in parts that each finish with End.
func (t *Tape) Stretches() [][]Step { return t.stretches }

// Columns returns the number of slots that are columns.
func (t *Tape) Columns() int { return t.columns }

// Slots returns the number of columns and temporaries together.
func (t *Tape) Slots() int { return t.slots }

// Read returns, in rising order, the columns that are read and not written.
func (t *Tape) Read() []int32 { return t.read }

// Written returns, in rising order, the columns that are written.
func (t *Tape) Written() []int32 { return t.written }

// Streams reports whether any step is a Stream.
func (t *Tape) Streams() bool { return t.streams }

// Caches reports whether s brings a slot into the cache to read or write it.
func (s Step) Caches() bool { use := useBy[s>>operandBits]; return use == reads || use == writes }
