package program

import (
	"math/bits"
	"slices"
)

// Inputs returns, in rising order, the columns that p reads and does not write.
func (p *Program) Inputs() []int32 { return InputsAs[int32](p) }

// InputsAs is [Program.Inputs] in another type of integer.
func InputsAs[Index int | int32](p *Program) []Index {
	read := make([]uint64, (p.Values+63)/64)
	for _, src := range p.Srcs {
		read[src>>6] |= 1 << (src & 63)
	}
	for _, dst := range p.Dst {
		read[dst>>6] &^= 1 << (dst & 63)
	}
	inputs := make([]Index, 0, min(len(p.Srcs), p.Columns))
	for i, word := range read {
		for ; word != 0; word &= word - 1 {
			inputs = append(inputs, Index(64*i+bits.TrailingZeros64(word)))
		}
	}
	return inputs
}

// Outputs returns the columns that p writes, in the order in which it does.
func (p *Program) Outputs() []int32 { return slices.DeleteFunc(slices.Clone(p.Dst), p.IsTemp) }

// Narrow returns a program with p's results in which no op has more than that many
// terms, which must be two at least. That is p itself if it has no longer op.
func (p *Program) Narrow(most int) *Program {
	op := 0
	for op < len(p.Dst) && len(p.Sources(op)) <= most {
		op++
	}
	if op == len(p.Dst) {
		return p
	}
	narrow := New(p.Columns, len(p.Dst), len(p.Srcs))
	narrow.Values = p.Values
	for op, dst := range p.Dst {
		write := narrow.Write
		if p.IsOr(op) {
			write = narrow.WriteOr
		}
		for t := p.Start[op]; t < p.Start[op+1]; t++ {
			if len(narrow.Pending()) == most {
				partial := narrow.NewTemp()
				write(partial)
				narrow.Add(partial, 1)
			}
			narrow.Add(p.Srcs[t], p.Coef(t))
		}
		write(dst)
	}
	return narrow
}

// Slots gives the values of a program their memory, while a back end goes through the
// ops. A column's slot is its number. Temporaries share the slots above, and take the
// one that was freed last, since it is the likeliest to be in the cache.
type Slots struct {
	Values []Place
	Count  int32 // of the slots so far, columns included

	columns int32
	free    []int32
}

// A Place is where a value is now.
type Place struct {
	Slot int32
	Left int32 // reads to come, or below 0 if the slot is never freed
}

// NewSlots returns the slots before the first op of p.
func NewSlots(p *Program) Slots {
	s := Slots{Values: make([]Place, p.Values), Count: int32(p.Columns), columns: int32(p.Columns)}
	for v := range s.Values {
		s.Values[v].Slot = int32(v)
	}
	for _, src := range p.Srcs {
		s.Values[src].Left++
	}
	return s
}

// Read returns the slot that holds a value, and frees it if this is its last read.
func (s *Slots) Read(value int32) int32 {
	v := &s.Values[value]
	if v.Left--; v.Left == 0 && v.Slot >= s.columns {
		s.free = append(s.free, v.Slot)
	}
	return v.Slot
}

// Write returns the slot for a value that is about to be computed.
func (s *Slots) Write(value int32) int32 {
	v := &s.Values[value]
	if value >= s.columns && v.Left >= 0 {
		v.Slot = s.Take()
	}
	return v.Slot
}

// Take returns a slot that is not in use.
func (s *Slots) Take() int32 {
	if last := len(s.free) - 1; last >= 0 {
		slot := s.free[last]
		s.free = s.free[:last]
		return slot
	}
	s.Count++
	return s.Count - 1
}
