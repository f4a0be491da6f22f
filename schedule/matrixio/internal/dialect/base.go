package dialect

import (
	"cmp"
	"strconv"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// readBase reads the shifts of a quasi-cyclic code. Shift s puts the one of a
// block's row i in its column (i + s) mod Z, and a negative one is a zero block.
func readBase(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	t, err := table.GroupCells(rq, src.Surveyed)
	if err != nil {
		return nil, err
	}
	f, stated := t.BaseFrame()
	if err := cmp.Or(table.CheckGrid(rq, t, f, -1), checkShifts(rq, t, f), checkStatedLift(rq, stated, t.All.Line)); err != nil {
		return nil, err
	}
	if rq.Lift == 0 {
		option := rq.Option(request.OptionLift)
		if stated != 0 {
			option = rq.OptionWith(request.OptionLift, strconv.Itoa(stated))
		}
		return nil, request.Lacks(t.All.Line, "this is a base matrix; give its lifting size with %s", option)
	}
	table.NoteMargins(rq, t, f)
	rq.NoteIf(!f.Header && fitsQC(t), "line %d was read as shifts, but could be the columns, rows and lifting size of a .qc file", t.All.Line)
	return table.ReadGrid(rq, t, f)
}

// checkStatedLift compares the options with the lifting size in a header, if there is one.
func checkStatedLift(rq *request.Request, stated, line int) error {
	given, option := rq.Lift, request.OptionLift
	if rq.ScaleFrom != 0 {
		given, option = rq.ScaleFrom, request.OptionScaleFrom
	}
	if stated == 0 || given == 0 || given == stated {
		return nil
	}
	return request.ErrorAt(line, "the header gives lifting size %d, but %s is %d; make them agree, or delete the header", stated, rq.Option(option), given)
}

// checkShifts looks for signs that not all inside the frame are shifts.
func checkShifts(rq *request.Request, t *table.Table, f table.Frame) error {
	body, values, cast := t.Body(f), t.Values(f), t.Literal.Cast
	switch {
	case cast != "" && (values.Low < 0 || values.High > 1 && text.EffectOf(cast) == text.Boolean):
		return request.ErrorAt(t.Literal.Line, "the call of %s would change the shifts or the zero blocks; delete it", request.Quote(cast))
	case body.SumLine != 0 && body.Width == 1:
		return request.ErrorAt(body.SumLine, "& or + joins the whole row into one block; separate the blocks with blanks or commas")
	case body.Folded(t) && body.Width <= 3:
		return request.ErrorAt(body.Line, "the lines hold several short lists each, which could be rows or cells; write a row to a line, and several shifts in a cell as 2&5")
	case t.End.HasCells:
		rq.Notef("each innermost list was read as the shifts of one block, in a base matrix of %d by %d", body.Rows, body.Width)
	case t.Literal.Spare:
		rq.Notef("the brackets have a level to spare, and each innermost list was read as a row; write several shifts in a cell as 2&5")
	}

	rq.NoteIf(t.End.ArithmeticLine != 0, "line %d has + or - between numbers in brackets, which was read as several shifts or a zero block; if it is arithmetic, save the result", t.End.ArithmeticLine)
	rq.NoteIf(body.Dashes > 0 && !body.Unsigned && !f.Header, "a number follows every lone dash, and each dash was read as a zero block; if it is that number's sign, delete the blank")
	rq.NoteIf(!f.Index && body.Side.High < 0 && body.Dashes >= body.Rows, "every row starts with a dash, which was read as a zero block; delete the dashes if they only mark the items of a list")
	if rq.Format == "" && body.Width == setsWidth+1 && body.Rows > body.Width {
		if blocks, _ := blocksInside(t, table.Frame{Header: f.Header, Index: true}); placesBlocks(blocks) {
			return request.ErrorAt(body.Line, "the second and third numbers of each line seem to be the row and column of a block, as in 3GPP's table; keep one table, and delete its first column")
		}
	}

	// Unlike bits, shifts can count up: array codes do, but have no zero blocks.
	var counting string
	switch {
	case body.SumLine == body.Line: // no numbering has sums
		return nil
	case !f.Header && t.Rest.Rows > 1 && t.NumberedAroundZero():
		counting = "row and column count"
	case !f.Header && len(t.First) > 2 && table.CountsUp(t.First):
		counting = "row counts"
	case !f.Index && body.Rows > 2 && body.Numbered():
		counting = "column counts"
	default:
		return nil
	}
	if values.Low < 0 && rq.Format == "" {
		return request.ErrorAt(t.All.Line, "the first %s up, which may be numbering and not shifts; delete it, or keep it with %s", counting, rq.OptionWith(request.OptionAs, "base"))
	}
	rq.Notef("the first %s up, which was read as shifts; delete it if it is only numbering", counting)
	return nil
}
