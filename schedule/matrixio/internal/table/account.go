package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// The checks here account for all that a table shows besides its numbers. What
// contradicts the reading is an error, and what leaves it in doubt gets a note.

// MaxPlainRow is the longest single row that is not suspected of being several.
const MaxPlainRow = 7

const mixedSeparators = "line %d mixes separators, and each of its numbers was read as an entry of its own; delete any column that only names the rows or totals them"

// CheckTable makes the checks that hold for every dialect.
func CheckTable(rq *request.Request, t *Table, f Frame) error {
	body, l := t.Body(f), t.Literal
	if err := t.CheckTitles(body.Width); err != nil {
		return err
	}
	rq.NoteIf(f.Header, "line %d was read as a header, not as a row", t.All.Line)
	rq.NoteIf(f.Index, "the first column was read as row numbers, not as part of the matrix")
	rq.NoteIf(t.End.ruleLine != 0, "line %d was skipped as a rule of dashes; a row of zero blocks is written with -1", t.End.ruleLine)
	rq.NoteIf(l.CodeLine != 0, "the end of line %d was skipped as a comment; if it is program text, save the program's result", l.CodeLine)
	rq.NoteIf(t.End.OctalLine != 0, "line %d was read as decimal, but "+MayBeOctal, t.End.OctalLine)
	rq.NoteIf(l.Descending && l.Nested, "line %d declares a range that counts down, but rows and columns were read in the order written", l.Line)
	switch by := body.Layout.separators; {
	case t.End.Lists == 1 && !l.Nested && by == bySemicolon:
		rq.Notef("the semicolons in the brackets were read as parting the entries of a row; if each ends a row, as in MATLAB, write a row to a line")
	case l.CommaJoined && by == byBlank && body.lines < body.Rows:
		rq.Notef("each inner list was read as a row; if the commas set them side by side, as in MATLAB, delete the inner brackets")
	}
	unknownRows := l.RowLength() == 0 && !l.Nested && len(l.Sizes) > 1
	switch uneven := body.skipped.High > body.skipped.Low || body.Rows == 2 && body.skipped.High > 0; {
	case unknownRows && body.Rows == 1:
		return request.ErrorAt(l.Line, "the list is flat, and does not show where its rows end; write the sizes as numbers, or put braces round each row")
	case body.Rows == 1 && !l.Nested && !f.Header && body.Width > MaxPlainRow:
		rq.Notef("all %d entries were read as a single row; if they are a flat list of several rows, write a row to a line", body.Width)
	case unknownRows, t.End.Wrapped:
		rq.Notef("the brackets hold one flat list, and each line of it was read as a row; put braces or brackets round each row to be sure")
	case l.Nested && body.Rows == 1 && l.After.Line > l.Line+2:
		rq.Notef("lines %d to %d were read as one row, since they share their inner brackets", l.Line, l.After.Line)
	case l.RowDepth > 0: // one pair of brackets vouches for all rows
	case uneven:
		rq.Notef("the rows from line %d on are set apart from those above, as a second table or an empty row would be; all were read as one matrix", body.breakLine)
	case body.Folded(t):
		rq.Notef("the lines hold several rows each, and were read as %d rows of %d", body.Rows, body.Width)
	}
	rq.NoteIf(body.Mixed&^(byBlank|byTab|byBar) != 0, mixedSeparators, body.mixedLine)
	return t.CheckDeclared(false)
}

// Folded reports whether several lines hold several rows each, with no brackets round them all.
func (m *summary) Folded(t *Table) bool {
	return t.Literal.RowDepth == 0 && m.lines > 1 && m.Rows >= 2*m.lines
}

// CheckDeclared compares the table with the sizes in its declaration. Unless
// the rows must be full, they may be shorter than declared, as C allows.
func (t *Table) CheckDeclared(full bool) error {
	p, all := t.Literal, &t.All
	fits := func(size, found int) bool { return size == 0 || size == found }
	ok := true
	switch sizes := p.Sizes; {
	case len(sizes) == 0:
	case len(sizes) == 1 && p.Nested:
		ok = fits(sizes[0], all.Rows)
	case len(sizes) == 1:
		ok = fits(sizes[0], all.Numbers) && (!full || sizes[0] == 0 || len(p.Factors) == 1 || slices.Contains(p.Factors, all.Width))
	case len(sizes) == 2:
		ok = fits(sizes[0], all.Rows) && (!full || fits(sizes[1], all.Width) && !t.End.HasCells)
	default:
		ok = len(sizes) == 3 && fits(sizes[0], all.Rows) && fits(sizes[1], all.Width) && (sizes[2] == 0 || int64(sizes[2])*int64(all.Rows)*int64(all.Width) == int64(all.Numbers))
	}
	if ok {
		return nil
	}
	sizes := p.Sizes
	if len(sizes) == 1 {
		sizes = p.Factors
	}
	declared := strings.NewReplacer(" 0", " by ?", " ", " by ", "[0", "?", "[", "", "]", "").Replace(fmt.Sprint(sizes))
	return request.ErrorAt(p.Line, "the size is declared as %s, but %d numbers follow, in %d rows of which the first has %d; correct one or the other, and put braces round each row",
		declared, all.Numbers, all.Rows, all.Width)
}

// CheckGrid is CheckTable for rows that must line up. zero is the value that
// an empty cell might stand for.
func CheckGrid(rq *request.Request, t *Table, f Frame, zero int) error {
	body := t.Body(f)
	advice := "check that the file is whole, or if its rows are lists, name their format with " + rq.Option(request.OptionAs)
	switch {
	case f.Header && len(t.First) == body.Width && t.All.Layout.Gaps != body.Layout.Gaps:
		return request.ErrorAt(t.All.Line, "the header does not line up with the rows below it; write a number in every cell")
	// Uneven tabs are harmless. Cells left empty for 0 or −1 are not, and then those are absent.
	case body.GapLine != 0 && (body.Delimited || t.Values(f).Low > zero):
		return request.ErrorAt(body.GapLine, "this row or the one above has empty cells; write a number in every cell")
	case body.Dashes > 0 && body.Dashes == body.minusOnes && !body.minusRagged && !f.Header: // a header settles the width
		return request.ErrorAt(body.Line, `a blank and a 1 follow every lone dash, so "- 1" could be one entry or two; write each zero block as -1`)
	case body.RaggedLine != 0:
		return request.ErrorAt(body.RaggedLine, "the row has %d entries, but line %d has %d; %s", body.raggedWidth, body.Line, body.Width, advice)
	case f.Header && t.statesSize() && t.First[0]+t.First[1]-body.Width != body.Rows:
		return request.ErrorAt(t.All.Line, "the size is given as %d by %d, but %d rows of %d follow; %s", t.First[0], t.First[1], body.Rows, body.Width, advice)
	}
	if err := cmp.Or(t.CheckDeclared(true), checkNames(rq, t, f)); err != nil {
		return err
	}
	switch l := body.Layout; {
	case body.GapLine != 0 && !body.offGrid:
		rq.Notef("line %d or the one above has empty cells between its tabs, which were left out; check that none stands for an entry", body.GapLine)
	case body.GapLine != 0:
	case l.Lead > 0, body.tail > 0, l.Inner > 0 && (body.Delimited || l.Inner < body.Width-1):
		rq.Notef("a column is empty in every row, and was left out; if it belongs to the matrix, write %d in its cells", zero)
	}
	rq.NoteIf(body.Mixed != 0 && body.Mixed&^(byBlank|byTab|byBar) == 0, mixedSeparators, body.mixedLine) // CheckTable notes the others
	noteRemarks(rq, t, f)
	return CheckTable(rq, t, f)
}

// CheckTitles refuses a line beside the table that could as well be a damaged or named row of the given width.
func (t *Table) CheckTitles(width int) error {
	for _, title := range slices.Concat(t.Literal.Titles, t.Literal.Trailer) {
		leading, trailing, numbers, words := 0, 0, 0, 0
		var word []byte
		oneWord := true // as when x stands for a zero block
		for _, field := range text.Fields(title.Text[:min(len(title.Text), 1<<20)]) {
			if !literal.IsNumeric(field) {
				oneWord = oneWord && (words == 0 || bytes.Equal(field.Text, word))
				word, words, trailing = field.Text, words+1, 0
			} else if numbers, trailing = numbers+1, trailing+1; words == 0 {
				leading++
			}
		}
		mistyped := numbers > words && numbers >= width-2 && numbers <= width || oneWord && numbers > 1 && numbers+words == width
		bits := bytes.Count(title.Text, []byte("0")) + bytes.Count(title.Text, []byte("1"))
		if (leading == width || trailing == width && width > 2 || words > 0 && mistyped || t.End.packed && 2*bits > max(width, len(title.Text))) && !literal.IsSetsHeader(title.Text) {
			return request.ErrorAt(title.Line, "%s could be a title or a mistyped row; correct it, or start the line with #", request.Quote(title.Text))
		}
	}
	return nil
}

// Titles and comments are no part of a matrix, but those above it often
// describe it. Where they disagree with what was read, there is a note.

var (
	remarkedLift      = regexp.MustCompile(`\b[Zz][c0]?(?: *=|["']? *:) *(\d+)`)
	remarkedSize      = regexp.MustCompile(`\b([1-9]\d*) *(?:[xX×]|-?by-?) *(\d+)\b`)
	remarkedTranspose = regexp.MustCompile(`(?i)\b(transposed?)\b`)
	remarkedKind      = regexp.MustCompile(`(?i)\b(generator|parity|check)[ -]matrix`)
	assignedPair      = regexp.MustCompile(`^\w+ *= *-?\d+[ \t,;]+-?\d+[ \t,;]*$`)
)

// noteRemarks compares the remarks with a grid of bits or shifts. As they may speak
// of other codes as well, one that agrees makes up for all of its kind.
func noteRemarks(rq *request.Request, t *Table, f Frame) {
	remarks, rows, columns := t.Literal.Remarks(t.All.Line), t.Body(f).Rows, t.Body(f).Width-f.Skip()
	compare := func(pattern *regexp.Regexp, found string, agrees func(word string, a, b int) bool) {
		said := ""
		for _, remark := range remarks {
			for _, match := range pattern.FindAllStringSubmatch(string(remark.Text), -1) {
				a, _ := strconv.Atoi(match[1])
				b, _ := strconv.Atoi(match[len(match)-1])
				if agrees(match[1], a, b) {
					return
				}
				said = cmp.Or(said, fmt.Sprintf("line %d says %s", remark.Line, request.Quote(match[0])))
			}
		}
		rq.NoteIf(said != "", "%s, but %s", said, found)
	}
	compare(remarkedLift, fmt.Sprint("the lifting size is ", rq.Lift), func(_ string, z, _ int) bool { return rq.Lift == 0 || z == rq.Lift || z == rq.ScaleFrom })
	compare(remarkedSize, fmt.Sprintf("%d rows of %d were read; check that the file is whole", rows, columns), func(_ string, a, b int) bool {
		is := func(m, n int) bool { return a == m && b == n || a == n && b == m }
		return is(rows, columns) || is(rows*rq.Lift, columns*rq.Lift) || a == b && rq.Lift != 0 // or a block's size
	})
	compare(remarkedTranspose, "each row was read as a check; if the rows are bits, use "+rq.Option(request.OptionTranspose), func(string, int, int) bool { return rq.Transpose })
	compare(remarkedKind, "the file was read as a parity-check matrix", func(kind string, _, _ int) bool { return !generatorName.MatchString(kind) })
	if len(remarks) == 0 {
		return
	}
	last := remarks[len(remarks)-1]
	if columns == 2 && assignedPair.Match(last.Text) { // CheckTitles refuses wider ones
		rq.Notef("line %d was skipped as a title; if it is the first row, delete the name", last.Line)
	}
	if text.StartsComment(last.Text) { // as numpy.savetxt writes a header
		var names []string
		for _, name := range text.Fields(bytes.TrimLeft(last.Text, "#%/")) {
			names = append(names, string(name.Text))
		}
		if len(names) > 2 && IsSeries(names) && !slices.Contains([]int{columns, t.All.Width}, len(names)) {
			rq.Notef("line %d was skipped as a comment; if it names the columns, it has %d names for %d", last.Line, len(names), columns)
		}
	}
}

// The G stands in a group of its own, or Go 1.24 would make the other names start with a capital too.
var generatorName = regexp.MustCompile(`^((G)|(?i:gen|generator|(g|gen|generator)_?(mat|matrix)))$`)

// NoteGenerator reports a variable whose name says that it is no parity-check matrix.
func NoteGenerator(rq *request.Request, name string) {
	rq.NoteIf(generatorName.MatchString(name), "%s is the usual name of a generator matrix, but was read as a parity-check matrix", request.Quote(name))
}

// A spreadsheet may have numbering or weights along an edge of the matrix. Where
// no header shows that, they are read as entries, with a note.

// NoteMargins reports an edge of a base matrix that numbers or counts the rest.
// checkShifts sees to numbering in the first row and column. Shifts may follow
// such patterns by design, as in array codes, but those have no zero blocks.
func NoteMargins(rq *request.Request, t *Table, f Frame) {
	body := t.Body(f)
	if body.Rows < 3 || body.Width-f.Skip() < 4 || body.SumLine != 0 || t.Values(f).Low >= 0 {
		return
	}
	var firstRow, lastRow, firstColumn, lastColumn, rowWeights []int
	columnWeights := make([]int, body.Width-f.Skip())
	for i, s := range t.Scan(f) {
		row, weight := s.Row[f.Skip():], 0
		for j, shift := range row {
			if shift >= 0 {
				weight++
				columnWeights[j]++
			}
		}
		if lastRow = append(lastRow[:0], row...); i == 0 {
			firstRow = slices.Clone(row)
		}
		firstColumn, lastColumn, rowWeights = append(firstColumn, row[0]), append(lastColumn, row[len(row)-1]), append(rowWeights, weight)
	}
	// The weights include the edge's own entries.
	noteEdge := func(name string, last bool, entries, weights []int) {
		switch {
		case last && CountsUp(entries):
			rq.Notef("the %s counts up, which was read as shifts; delete it if it is only numbering", name)
		case slices.EqualFunc(entries, weights, func(x, weight int) bool { return x >= 0 && x == weight-1 }):
			rq.Notef("the %s counts the other blocks that are not zero, but was read as shifts; delete it if it holds weights", name)
		}
	}
	noteEdge("first row", false, firstRow, columnWeights)
	noteEdge("last row", true, lastRow, columnWeights)
	noteEdge("first column", false, firstColumn, rowWeights)
	noteEdge("last column", true, lastColumn, rowWeights)
}
