package tabulated

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/internal/cpucache"
)

// A Code is a linear code, given by a way to encode it bit-sliced.
type Code struct {
	Columns int
	Message []int // bit i of a message sits in column Message[i]
	Sent    []int // the columns of a packed codeword, in rising order

	// Encode fills in a word of width bytes for each column, from those of the
	// message. It reads about Operands words.
	Encode   func(words []byte, width int) error
	Operands int
}

// Paths returns the path through tables, or none if those would take more than [MaxBytes].
func Paths(kernel asm.Kernel, code Code) []route.Path {
	p := newPlan(kernel, code)
	if p == nil {
		return nil
	}
	const callCycles, coldRows = 60, 16 // That many rows touch most entries.
	warm, cold := p.rowCycles()
	return []route.Path{{
		Name:   "tables",
		Rows:   1,
		Cycles: func(count int) int64 { return callCycles + int64(count)*warm + int64(min(count, coldRows))*(cold-warm) },
		Price:  p.buildCycles(),
		Make: func() (route.Encode, error) {
			e, err := p.build()
			if err != nil {
				return nil, err
			}
			return e.encode, nil
		},
	}}
}

// rowCycles estimates the time of a message that follows others in a call, and of one of
// the first. They differ where the tables are too large for the second-level cache, since
// a call goes through one strip's table after the other. The factors are from a Zen 5.
func (p *plan) rowCycles() (warm, cold int64) {
	const rowCycles, copiedWord, mixedWord = 48, 6, 26
	warm = rowCycles
	for _, w := range p.words {
		if w.message.mask == 0 || w.sums.mask == 0 {
			warm += copiedWord
		} else {
			warm += mixedWord
		}
	}
	vectors := p.kernel.Name() == "avx2" || p.kernel.Name() == "avx512"
	lookups := int64(0) // in cycles for each byte of the message
	for _, s := range p.strips {
		switch {
		case s.width < 8:
			lookups += 8 * int64(s.width)
		case vectors && s.width >= minWidth:
			lookups += 1 + int64(s.width+8)/24
		default:
			lookups += 4 + int64(s.width)/4
		}
	}
	lookups *= int64(p.messageBytes)
	size, cache := p.bytes(), cpucache.Here.L2
	if warm += lookups; size > cache/4 { // Whatever else the caller touches evicts some entries.
		warm += lookups / 4
	}
	// Portable Go has too few loads in flight to hide their latency.
	switch {
	case size > cache && !vectors:
		return warm + lookups, warm + 8*lookups
	case size > cache, size > cache/2 && !vectors:
		return warm, warm + lookups
	}
	return warm, warm
}

// buildCycles is mostly for new memory and for encoding the messages with a single one.
func (p *plan) buildCycles() int64 {
	const fixed, perByte = 20_000, 4
	return fixed + perByte*int64(p.bytes()) + int64(len(p.Message)/unitLanes+1)*int64(2*p.Operands+p.Columns)
}
