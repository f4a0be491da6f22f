// Package dialect turns a table into H, in the dialect that is named or guessed.
package dialect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A dialect is one way for a literal to stand for H.
type dialect struct {
	title string // completes "this is …"
	takes request.OptionSet
	read  func(*request.Request, *table.Source) (*tanner.Graph, error)
}

// All has the dialects that Read takes as the request's format.
var All = map[string]dialect{
	"alist":   {"an alist file", 0, readAlist},
	"atsc":    {"an ATSC address table", request.TakesLength, readATSC},
	"base":    {"a base matrix", request.TakesLift | request.TakesIndexBase, readBase},
	"columns": {"a list for each column", request.TakesIndexBase | request.TakesLength, readIndexLists},
	"dense":   {"a dense 0/1 matrix", 0, readDense},
	"dvb":     {"a DVB address table", request.TakesLength, readDVB},
	"pairs":   {"a list of pairs", request.TakesIndexBase | request.TakesLength, readPairs},
	"qc":      {"a .qc file", request.TakesLift, readQC},
	"rows":    {"a list for each row", request.TakesIndexBase | request.TakesLength, readIndexLists},
	"sets":    {"a table of blocks like 3GPP's", request.TakesLift | request.TakesIndexBase, readSets},
}

// run reads src in the named dialect. One that does not state its size finds it surveyed.
func run(rq *request.Request, name string, src *table.Source) (*tanner.Graph, error) {
	err := rq.CheckOptions(All[name].title, All[name].takes|request.TakesVariable)
	if err == nil && name != "alist" && name != "qc" && name != "dense" {
		_, err = src.Survey(false)
	}
	if err != nil {
		return nil, err
	}
	return All[name].read(rq, src)
}

// Read returns the matrix that l stands for, in the dialect that is named or guessed.
func Read(rq *request.Request, l *literal.Literal) (h *tanner.Graph, err error) {
	src := &table.Source{Literal: l}
	if rq.Format == "" {
		h, err = readGuessed(rq, src)
	} else {
		h, err = run(rq, rq.Format, src)
	}
	// Whatever a dialect found wrong with the rows, the text may not have meant them as rows.
	switch t := src.Surveyed; {
	case err == nil || t == nil || request.IsLimit(err):
	case t.All.RaggedLine != 0 && t.All.Side.High < 0 && t.All.Dashes >= t.All.Rows:
		return nil, request.ErrorAt(l.Line, "%s", table.DashedItems)
	case request.IsLack(err) || l.RowLength() > 0 || l.Nested || t.End.Lists != 1:
	case t.All.Rows == 1 && t.All.Width > table.MaxPlainRow && len(l.Sizes) < 2, t.End.Wrapped && t.All.RaggedLine != 0:
		return nil, request.ErrorAt(l.Line, "this is one flat list of %d numbers, which does not show where its rows end, nor whether it goes by rows or by columns; %s", t.All.Numbers, literal.WayOut)
	}
	return h, err
}

// readGuessed reads src in the dialect that it looks like. If that fails, the
// error names every other reading that it fits.
func readGuessed(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	name, err := guess(rq, src)
	if err != nil {
		return nil, err
	}
	misapplied := rq.CheckOptions(All[name].title, All[name].takes|request.TakesVariable)
	h, err := run(rq, name, src)
	if misapplied == nil && name == "base" && rq.Lift != 0 && !request.IsLimit(err) {
		err = doubtShifts(rq, src, err)
	}
	// Whoever gave such an option knows the format, and wants to hear what is wrong with the file.
	if err == nil || request.IsLimit(err) || misapplied == nil && (rq.Lift != 0 || rq.Length != 0) {
		return h, err
	}
	if name == "dense" && (src.IsPacked() || src.Surveyed.HoldsBits()) {
		return nil, err
	}
	names, hints := readings(rq, src)
	switch all := strings.Join(hints, ", or "); {
	case len(names) == 0:
		return nil, err
	case (names[0] == name || names[0] == "base" && (name == "dense" || name == "qc")) && !slices.Contains(names, "rows"):
		if len(names) > 1 { // the error is about the first reading, or hints at it already
			err = fmt.Errorf("%w; the file also reads %s", err, strings.Join(hints[1:], ", or "))
		}
		return nil, err
	case misapplied != nil:
		return nil, fmt.Errorf("an option does not apply to the file as it stands, which reads %s", all)
	default:
		return nil, request.Lacks(src.Surveyed.All.Line, "this is no matrix of 0s and 1s, and the file does not say what its numbers are; it reads %s", all)
	}
}

// doubtShifts weighs a table that was guessed to be shifts, with the result err, against lists.
func doubtShifts(rq *request.Request, src *table.Source, err error) error {
	t := src.Surveyed
	if high := t.Values(table.Frame{}).High; high > max(build.MaxSetsLift, rq.Lift, rq.ScaleFrom) && listsRatherThanShifts(rq, src) {
		_, hints := readings(rq, src)
		return request.ErrorAt(t.All.Line, "the rows seem to be lists, as %d is past the lifting size; without %s the file reads %s", high, rq.Option(request.OptionLift), strings.Join(hints, ", or "))
	}
	rq.NoteIf(err == nil && (fits(rq, "rows", src) || fits(rq, "pairs", src)), "the table was read as shifts, but could as well be lists of indexes")
	return err
}

// guess tells the dialect by the first rows:
//
//	alist        2 or 3 numbers and then 2, or those four together
//	qc           3 numbers, the first of them the length of the next row
//	sets         rows that start with the places of blocks, in order
//	dense, base  rows of one length
//	dvb          rows of any length, with numbers in the hundreds
//
// A wrong guess of alist or qc cannot pass unseen, as both state their size.
func guess(rq *request.Request, src *table.Source) (string, error) {
	switch {
	case src.IsPacked():
		return "dense", nil
	case startsAsAlist(rq, src):
		return "alist", nil
	}
	t, err := src.Survey(false)
	if err != nil {
		return "", err
	}
	first, rest, values := t.First, &t.Rest, t.Values(table.Frame{})
	f, stated := t.BaseFrame()
	ragged := t.Body(f).RaggedLine != 0
	alistHead := (len(first) == 2 || len(first) == 3) && first[0] > 0 && rest.Width == 2 && rq.Length == 0
	switch {
	case fitsQC(t), startsAsQC(t) && rest.Width > 3 && stated == 0:
		return "qc", nil
	// Two columns of a matrix look like the head of an alist until a row has another length.
	case alistHead && stated == 0 && (t.All.RaggedLine != 0 || rq.Lift == 0 && values.Low >= 0 && values.High > 1 && first[0] > 1):
		return "alist", nil
	case rq.Lift == 0 && t.HoldsBits():
		return "dense", nil
	case rq.Length != 0 && (values.Low >= 0 || fits(rq, "dvb", src)):
		return "dvb", nil
	case listsBlocks(t):
		return "sets", nil
	case rq.Lift == 0 && values.Low < 0 && listsRatherThanShifts(rq, src):
	case values.Low < 0, t.All.SumLine != 0, rq.Lift != 0 && (!ragged || values.High <= max(build.MaxSetsLift, rq.Lift) || t.All.Mixed != 0):
		return "base", nil
	case ragged && values.High >= dvbGroup:
		return "dvb", nil
	}
	return "dense", nil
}

// listsRatherThanShifts reports whether the surveyed text reads as lists, and
// is unlike any base matrix: its rows start with their counts, or they are so
// many that no message bits would be left.
func listsRatherThanShifts(rq *request.Request, src *table.Source) bool {
	t := src.Surveyed
	if t.All.Rows < 3 || rq.Transpose || t.All.Rows <= t.All.Width && (&listTable{Table: t}).census().counted < t.All.Rows {
		return false
	}
	return fits(rq, "rows", src) || fits(rq, "pairs", src) || fits(rq, "dvb", src)
}

// startsAsAlist knows most alists by their first three rows, which spares a large one the survey.
func startsAsAlist(rq *request.Request, src *table.Source) bool {
	s := table.ScanLiteral(src.Literal)
	var first []int
	var widths [3]int
	for i := 0; i < len(widths) && s.Next(); i++ {
		if widths[i] = len(s.Row); i == 0 {
			first = slices.Clone(s.Row[:min(len(s.Row), 2)])
		}
	}
	switch {
	case widths[0] < 2 || widths[0] > 4 || first[0] < 1 || widths[2] == 0:
		return false
	case widths[0] == 4:
		return rq.Length == 0 && widths[1] == first[0] && widths[1] != 4 && widths[2] == first[1] || first[0] > 1 && fits(rq, "alist", src)
	}
	// A short address table may start so too.
	return widths[1] == 2 && widths[2] != 2 && (rq.Length == 0 || widths[2] == first[0])
}

// try reads src in the named dialect without any options, and drops the result.
func try(rq *request.Request, name string, src *table.Source) error {
	_, err := run(&request.Request{Format: name, Max: rq.Max, Admit: rq.Admit, Held: rq.Held, Trial: true}, name, src)
	return err
}

// fits reports whether src reads in the named dialect, given the options that it lacks.
func fits(rq *request.Request, name string, src *table.Source) bool {
	err := try(rq, name, src)
	return err == nil || request.IsLack(err)
}

// readings returns the dialects that src fits among those that cannot be told
// for sure, and for each a hint at how to ask for it.
func readings(rq *request.Request, src *table.Source) (names, hints []string) {
	t, err := src.Survey(false)
	if err != nil {
		return nil, nil
	}
	offer := func(name, what, how string) {
		err := try(rq, name, src)
		if how == "" {
			if how = rq.OptionWith(request.OptionAs, name); request.IsLack(err) {
				how += " and " + rq.Option(request.OptionIndexBase)
			}
		}
		if err == nil || request.IsLack(err) {
			names, hints = append(names, name), append(hints, fmt.Sprintf("as %s with %s", what, how))
		}
	}
	if listsBlocks(t) {
		offer("sets", "the row, column and shifts of each block", rq.Option(request.OptionLift))
	} else if !listsRatherThanShifts(rq, src) {
		offer("base", "a base matrix", rq.Option(request.OptionLift))
	}
	if t.Values(table.Frame{}).High >= dvbGroup {
		offer("dvb", "a DVB address table", rq.Option(request.OptionLength))
	}
	offer("pairs", "pairs of a row and a column", "")
	offer("rows", "the columns of each row", "")
	offer("columns", "the rows of each column", "")
	return names, hints
}
