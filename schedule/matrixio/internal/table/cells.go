package table

import (
	"math/bits"
	"regexp"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// Where a base matrix mixes separators, the numbers that stand closer together
// may be the shifts of one block, or may just be set apart for the eye.

// GroupCells returns t, or t surveyed again if its mixed separators make
// cells of several shifts, as commas do between tabs.
func GroupCells(rq *request.Request, t *Table) (*Table, error) {
	mixed, line := t.All.Mixed, t.All.mixedLine
	if mixed == 0 {
		rq.NoteIf(t.spacedInPairs(), "the numbers are spaced in pairs, but each was read as a block of its own; if a pair is one block, write it as 2&5")
		return t, nil
	}
	inner := mixed &^ (separator(1) << (bits.Len8(uint8(mixed)) - 1))
	if mixed&inQuotes != 0 {
		inner = inQuotes
	}
	grouped, err := t.joinedBy(inner)
	if err != nil {
		return nil, err
	}
	if mixed == byBlank|byComma { // "0, 176 12, 239", as a page of CCSDS's is copied
		if other, err := t.joinedBy(byComma); err == nil && !other.All.unpaired {
			grouped, inner = other, byComma
		}
	}
	if !grouped.couldHoldSums() {
		return t, nil
	}
	f, _ := t.BaseFrame()
	// Cells that are too few to leave any message bits are rather parts of the row, such as message and parity.
	cells, pairs := grouped.All.Width, !grouped.All.unpaired
	few := cells <= grouped.All.Rows
	parts := few && t.Body(f).Width > 2*cells || mixed&byBar != 0 && (cells == 2 || few && !pairs)
	sums := inner == inQuotes || inner == byComma && (pairs || mixed == byComma|byTab)
	switch {
	case t.Body(f).RaggedLine != 0, sums && !parts:
		rq.Notef("line %d mixes separators, and the numbers that stand closer together were read as the shifts of one block", line)
		return grouped, nil
	case !parts && rq.Format == "":
		return nil, request.ErrorAt(line, "the line mixes separators, so a cell may hold several shifts; join those with &, or if each number is a block, use one separator throughout")
	}
	return t, nil
}

// joinedBy surveys t again, with the given separators inside its cells.
func (t *Table) joinedBy(inner separator) (*Table, error) {
	s := t.start
	s.joining = inner
	return Survey(t.Literal, s)
}

// couldHoldSums reports whether the cells line up, and none adds a zero block or the same shift to another.
func (t *Table) couldHoldSums() bool {
	f, _ := t.BaseFrame()
	body := t.Body(f)
	return body.RaggedLine == 0 && body.Width > 1 && !body.falseSum
}

var spacedPairs = regexp.MustCompile(`^\s*(?:\d+ \d+(?:  +\d+ \d+)+|\d+,\d+(?:, +\d+,\d+)+,?)\s*$`)

// spacedInPairs reports whether every row is like "0 176   12 239" or "0,176, 12,239".
func (t *Table) spacedInPairs() bool {
	if t.All.Width%2 != 0 || t.All.Rows >= t.All.Width || t.All.Numbers > 1<<18 {
		return false
	}
	rows := 0
	for lx, more := t.Literal.Tokens(), true; more; more = lx.NextLine() {
		if spacedPairs.Match(lx.Rest) {
			rows++
		}
	}
	return rows == t.All.Rows
}
