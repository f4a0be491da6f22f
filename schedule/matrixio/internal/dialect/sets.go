package dialect

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// 3GPP TS 38.212 lists only the blocks that are not zero, each with its row, its
// column, and a shift for each of eight sets of lifting sizes.
const (
	setCount    = 8
	setsWidth   = 2 + setCount
	maxSetsRows = 1 << 16 // lines of a table that is recognised without being named
)

// A listedBlock is one line of such a table.
type listedBlock struct {
	row, column int
	shifts      []int
	line        int
}

// setsFrame knows a header that numbers the sets or all the columns, and pandas's row numbers.
func setsFrame(t *table.Table) table.Frame {
	if t.NumberedBothWays() {
		return table.Frame{Header: true, Index: true}
	}
	header := len(t.First) >= setCount && table.CountsUp(t.First) && t.Rest.Rows > 0
	return table.Frame{Header: header, Index: !header && t.All.Width == setsWidth+1 && t.All.Numbered()}
}

// asSets returns t, with the shifts spread out if the lines are like {0, 1, {117, 97, …}}.
func asSets(t *table.Table) *table.Table {
	if t.All.Numbers != t.All.Rows*setsWidth {
		return t
	}
	return t.WithListsSpread(2)
}

// blocksInside returns the lines of t. Where the cells of the row numbers are
// merged, only the first line of each row has one. With an error it still
// returns what lines it can.
func blocksInside(t *table.Table, f table.Frame) (blocks []listedBlock, err error) {
	body := t.Body(f)
	width := body.Width - f.Skip()
	merged := body.RaggedLine != 0
	errShape := request.ErrorAt(body.Line, "each line must hold a row, a column and the shifts, none of them negative, and there may be %d lines", maxSetsRows)
	if width < 3 || width > 4*setsWidth || body.SumLine != 0 || body.Rows > maxSetsRows {
		return nil, errShape
	}
	// No base matrix is so narrow and tall, so here a negative number need not make it one.
	tall := width == setsWidth && body.Rows > width
	negative := func(x int) bool { return x < 0 }
	for i, s := range t.Scan(f) {
		var last listedBlock
		if i > 0 {
			last = blocks[i-1]
		}
		row := slices.Clone(s.Row[f.Skip():])
		if len(row) > 0 && i > 0 && (row[0] == text.NoValue || row[0] < 0 && tall) { // a merged cell, filled with NaN or a dash
			row[0] = last.row
		}
		if at := slices.IndexFunc(row, negative); at >= 0 && (!tall || at < 2) {
			return nil, errShape
		}
		ok := s.Layout.Inner == 0 || !s.Layout.Delimited
		switch len(row) {
		case width:
			blocks = append(blocks, listedBlock{row[0], row[1], row[2:], s.Line})
			ok = ok && (!merged || i == 0 || row[0] == last.row+1)
		case width - 1:
			blocks = append(blocks, listedBlock{last.row, row[0], row[1:], s.Line})
			ok = ok && row[0] > last.column && (s.Layout.Tail == 0 || s.Layout.Lead > 0)
		default:
			return blocks, request.ErrorAt(s.Line, "a line must hold a row, a column and %d shifts, but this has %d numbers; correct it", width-2, len(row))
		}
		if shifts := blocks[i].shifts; slices.Min(shifts) < 0 && slices.Max(shifts) >= 0 && err == nil {
			err = request.ErrorAt(s.Line, "some of the block's shifts are negative or missing; write all of them, or -1 for each if it is a zero block")
		}
		if !ok && err == nil {
			err = request.ErrorAt(s.Line, "a line must hold a row, a column and %d shifts, or leave out the row in all but each row's first line; correct this line or line %d", width-2, cmp.Or(body.RaggedLine, body.Line))
		}
	}
	return blocks, err
}

// listsBlocks reports whether t is such a table, though perhaps a damaged one.
func listsBlocks(t *table.Table) bool {
	t = asSets(t)
	blocks, _ := blocksInside(t, setsFrame(t))
	return placesBlocks(blocks)
}

// placesBlocks reports whether the first two numbers of each line are too
// orderly to be shifts: they go through several rows of several blocks in turn.
// With more lines than so narrow a base matrix would have, less order will do.
func placesBlocks(blocks []listedBlock) bool {
	if len(blocks) < 4 {
		return false
	}
	rows, places := map[int]bool{}, map[[2]int]bool{}
	highest, disorders := 0, 0
	for i, b := range blocks {
		rows[b.row], places[[2]int{b.row, b.column}], highest = true, true, max(highest, b.row)
		if last := blocks[max(i-1, 0)]; i > 0 && b.row != last.row+1 && (b.row != last.row || b.column <= last.column) {
			disorders++
		}
	}
	switch width := len(blocks[0].shifts) + 2; {
	case len(rows) < 2 || 2*len(rows) > len(blocks) || highest > len(rows):
		return false
	case len(blocks) <= width:
		return 5*disorders < len(blocks) && width%setsWidth == 0
	}
	return 5*disorders < len(blocks) || len(blocks) >= 8 && 10*len(places) >= 9*len(blocks)
}

// readSets reads 3GPP's table, or one like it with a single shift for each block.
func readSets(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	t := asSets(src.Surveyed)
	blocks, err := blocksInside(t, setsFrame(t))
	if err != nil {
		return nil, err
	}
	if h := t.Heading(); len(h.Names) == len(blocks[0].shifts)+2 && (columnFirst.MatchString(h.Names[0]) || table.IsSeries(h.Names[2:]) && !table.InOrder(h.Names[2:])) {
		return nil, request.ErrorAt(h.Line, "the names are not those of a row, a column and the shifts, in that order; rearrange the columns")
	}
	if startsWithSize(blocks) {
		return nil, request.ErrorAt(blocks[0].line, "the line could be the size of the matrix, or its last block; delete it, or move it to the end")
	}
	if err := table.CheckTable(rq, t, setsFrame(t)); err != nil {
		return nil, err
	}
	return readBlocks(rq, blocks)
}

// startsWithSize reports whether the first of the lines of three numbers is out
// of turn, and reaches as far as all the others.
func startsWithSize(blocks []listedBlock) bool {
	first := blocks[0]
	if len(first.shifts) != 1 || len(blocks) < 3 || first.row <= blocks[1].row {
		return false
	}
	rows, columns := extent(blocks[1:])
	return min(first.row, first.column) >= min(rows.High, columns.High) && max(first.row, first.column) >= max(rows.High, columns.High)
}

func extent(blocks []listedBlock) (rows, columns build.Span) {
	rows, columns = build.NoSpan, build.NoSpan
	for _, b := range blocks {
		rows, columns = rows.With(b.row), columns.With(b.column)
	}
	return rows, columns
}

// ReadArray returns the matrix of an array, which may be 3GPP's table too.
func ReadArray(rq *request.Request, b *build.Builder) (*tanner.Graph, error) {
	var blocks []listedBlock
	if b.Columns == setsWidth && b.Rows <= maxSetsRows {
		for _, row := range b.Full() {
			blocks = append(blocks, listedBlock{row: row[0], column: row[1], shifts: row[2:]})
		}
	}
	if placesBlocks(blocks) {
		return readBlocks(rq, blocks)
	}
	return b.Graph()
}

func readBlocks(rq *request.Request, blocks []listedBlock) (*tanner.Graph, error) {
	line, shifts, set := blocks[0].line, len(blocks[0].shifts), 0
	reading := "each line was read as the row, the column and the shift of one block"
	switch {
	case shifts+2 == 2*setsWidth:
		return nil, request.ErrorAt(line, "each line seems to hold two blocks, as 3GPP prints its table; move the right half below the left")
	case shifts != 1 && shifts != setCount:
		return nil, request.ErrorAt(line, "the lines seem to hold a row, a column and %d shifts, where 3GPP's table has 8; keep one block to a line, or read them as rows of shifts with %s", shifts, rq.OptionWith(request.OptionAs, "base"))
	case rq.Lift == 0:
		return nil, request.Lacks(line, "this table lists the row, the column and the shifts of each block, as 3GPP's does; give the lifting size with %s", rq.Option(request.OptionLift))
	case shifts == 1:
	case rq.ScaleFrom != 0:
		return nil, request.ErrorAt(line, "the shifts of 3GPP's table are not scaled; leave out %s", rq.Option(request.OptionScaleFrom))
	default:
		if set = build.LiftingSet(rq.Lift); set < 0 {
			return nil, request.ErrorAt(line, "this is 3GPP's table of eight lifting sets, and %d is in none of them; %s must be 2, 3, 5, 7, 9, 11, 13 or 15 times a power of two, and at most %d", rq.Lift, rq.Option(request.OptionLift), build.MaxSetsLift)
		}
		reading = fmt.Sprintf("each line was read as the row, the column and the shifts of one block, as in 3GPP's table; lifting size %d is in set %d", rq.Lift, set)
	}
	rows, columns := extent(blocks)
	origin, err := indexOrigin(rq, min(rows.Low, columns.Low) == 0, line)
	if err != nil {
		return nil, err
	}
	b := build.New(rq, rows.High-origin+1, columns.High-origin+1, rq.Lift, line)
	b.Origin, b.Listed, b.FromOne = origin, true, false
	seen := map[[2]int]bool{}
	for _, block := range blocks {
		place, shift := [2]int{block.row - origin, block.column - origin}, block.shifts[set]
		if shifts > 1 && shift >= 0 {
			if shift %= rq.Lift; seen[place] {
				return nil, request.ErrorAt(block.line, "%s is listed twice; keep one table in the file", b.Place(place[0], place[1]))
			}
			seen[place] = true
		}
		b.Set(place[0], place[1], shift, block.line)
	}
	rq.Notef("%s", reading)
	h, err := b.Graph()
	if err == nil {
		noteUnused(rq, h)
	}
	return h, err
}
