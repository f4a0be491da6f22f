package build

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

const (
	wimaxLift   = 96  // the lifting size that WiMAX prints its tables for
	MaxSetsLift = 384 // the largest of 5G
)

// 5G has eight sets of lifting sizes. Those of a set are its number here times a power of two.
var setBases = []int{2, 3, 5, 7, 9, 11, 13, 15}

// LiftingSet returns the set that z belongs to, or −1.
func LiftingSet(z int) int {
	if z < 2 || z > MaxSetsLift {
		return -1
	}
	return slices.Index(setBases, max(z>>bits.TrailingZeros(uint(z)), 2))
}

// reduceShifts checks the shifts, and brings them below the lifting size.
func (b *Builder) reduceShifts() error {
	if b.FromOne {
		b.countFromZero()
	}
	if err := cmp.Or(b.checkTall(), b.checkShifts()); err != nil {
		return err
	}
	z, from := b.Lift, b.rq.ScaleFrom
	for i, e := range b.entries {
		switch shift := int(e.shift); {
		case from == 0:
			b.entries[i].shift = int32(shift % z)
		case shift < from:
			b.entries[i].shift = int32(int64(shift) * int64(z) / int64(from))
		default:
			return request.ErrorAt(int(e.line), "%s holds the shift %d, so the table is not for lifting size %d; correct %s", b.Place(int(e.row), int(e.column)), shift, from, b.rq.Option(request.OptionScaleFrom))
		}
	}
	return nil
}

// checkShifts looks for a large number that stands for the zero blocks, as
// 255 or 65535 does in an unsigned array. No shift fills so much of a table.
func (b *Builder) checkShifts() error {
	var largest entry
	count, zeros := 0, 0
	for _, e := range b.entries {
		if e.shift > largest.shift {
			largest, count = e, 0
		}
		if e.shift == largest.shift {
			count++
		}
		if e.shift == 0 {
			zeros++
		}
	}
	const doubt = "%d is past the lifting size and fills %d of the %d cells, "
	switch shift := int(largest.shift); {
	case b.Listed, b.zeroMarks != NoSpan, shift < cmp.Or(b.rq.ScaleFrom, b.Lift), count < 3, 5*count < len(b.entries):
	case shift >= math.MaxUint8:
		return request.ErrorAt(int(largest.line), doubt+"so it seems to stand for a zero block; write those as -1", shift, count, len(b.entries))
	default:
		b.rq.Notef(doubt+"and was read as a shift; if it stands for a zero block, write -1", shift, count, len(b.entries))
	}
	b.noteShifts(int(largest.shift), zeros)
	return nil
}

// noteShifts reports signs that the entries are no shifts, or not for this lifting size.
func (b *Builder) noteShifts(largest, zeros int) {
	rq, z := b.rq, cmp.Or(b.rq.ScaleFrom, b.Lift)
	full := b.zeroMarks == NoSpan && !b.Listed
	fromOne := "if 0 is a zero block and the shifts count from 1, use " + rq.OptionWith(request.OptionIndexBase, "1")
	const mostEdges = 6 // between two nodes of any protograph in use
	switch {
	case b.Listed, b.Declared, b.FromOne:
	case largest == z && rq.IndexBase == nil && (full || zeros == 0):
		rq.Notef("the entries go up to the lifting size itself, which was read as the shift 0; %s", fromOne)
		largest = 0 // which needs no further note
	case largest <= 1 && (full || z > 2):
		rq.Notef("no entry is above 1, and each 0 or 1 was read as a shift with lifting size %d; a zero block is written -1", z)
	case full && (largest <= mostEdges && largest < z-1 || 3*zeros >= len(b.entries) && z > 3):
		rq.Notef("no entry is negative, so 0 was read as the shift 0 and not as a zero block, which is written -1; %s. The edge counts of a protograph are no shifts, and cannot be read", fromOne)
	}
	rq.NoteIf(rq.Transpose && b.Lift > 2 && largest > 0, "the matrix was transposed after lifting, which also turns each shift s into %d-s; if only the table is transposed, exchange its rows and columns in the file", b.Lift)
	if marks := b.zeroMarks; marks.Low < marks.High {
		rq.Notef("zero blocks are written in more than one way, and every negative entry was read as one; write a shift of -s as %d-s", z)
	}
	rq.NoteIf(largest >= b.Lift && rq.ScaleFrom == 0, "shifts go up to %d and were reduced modulo the lifting size %d, which is right only if the table is meant for that size%s", largest, b.Lift, b.reductionAdvice(largest))
}

// reductionAdvice says what the standards whose shifts go so high do for the lifting size.
func (b *Builder) reductionAdvice(largest int) string {
	set := LiftingSet(b.Lift)
	switch {
	case largest < wimaxLift:
		return "; most WiMAX tables need scaling instead, with " + b.rq.Option(request.OptionScaleFrom)
	case largest >= MaxSetsLift || set < 0:
		return ""
	}
	top := setBases[set] << (bits.Len(uint(MaxSetsLift/setBases[set])) - 1)
	return fmt.Sprintf("; 5G has a table for each of eight sets of sizes, and %d needs that of set %d, whose shifts are below %d", b.Lift, set, top)
}

// countFromZero drops the zeros, which stand for zero blocks, and lowers the shifts by one.
func (b *Builder) countFromZero() {
	count := len(b.entries)
	if b.entries = slices.DeleteFunc(b.entries, func(e entry) bool { return e.shift == 0 }); len(b.entries) < count {
		b.zeroMarks = b.zeroMarks.With(0)
	}
	for i := range b.entries {
		b.entries[i].shift--
	}
}

// checkTall knows a table with the shifts of one block on each line. Read as a
// base matrix it is another code, and has more checks than bits.
func (b *Builder) checkTall() error {
	const mostShifts = 4 // in a block of any code in use
	if b.Declared || b.Columns < 2 || b.Columns > mostShifts || b.Rows <= b.Columns {
		return nil
	}
	rows := b.Full()
	if rows == nil || slices.ContainsFunc(rows, func(row []int) bool { slices.Sort(row); return len(slices.Compact(row)) < len(row) }) {
		return nil
	}
	const asBlocks = "each row may be the %d shifts of one block; if so, write each row of blocks on a line, with the shifts of a block joined as 2&5"
	if b.rq.Format != "" || b.rq.Transpose {
		b.rq.Notef("each number was read as a block, but "+asBlocks, b.Columns)
		return nil
	}
	return request.ErrorAt(int(b.entries[0].line), asBlocks+". If each number is a block, the %d rows make more checks than bits; to read them so, name the format with %s",
		b.Columns, b.Rows, b.rq.Option(request.OptionAs))
}
