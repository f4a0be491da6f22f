package dialect

import (
	"cmp"
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// readAlist reads MacKay's format: n and m, the largest weights, the n column
// weights, the m row weights, each column's rows and each row's columns.
func readAlist(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	h, err := readAlistFrom(rq, src, 1)
	if err != nil && !request.IsLimit(err) {
		// Some tools count from 0. Both halves must then be there and agree, which no damage brings about.
		if h, zeroErr := readAlistFrom(rq, src, 0); zeroErr == nil {
			rq.Notef("the alist counts from 0, not from 1 as is usual, and was read so")
			return h, nil
		}
	}
	return h, err
}

// An alistReader keeps its first error in its scanner, which then yields no more rows.
type alistReader struct {
	rq       *request.Request
	s        *table.Scanner
	origin   int  // the first index; the number below it is padding
	hasField bool // the header has a third number, so a value may follow each index
	list     []int
}

const alistAdvice = "the alist is damaged or truncated, so copy or save it again"

func (a *alistReader) fail(line int, format string, args ...any) {
	a.s.Err = cmp.Or(a.s.Err, request.ErrorAt(line, format, args...))
}

func readAlistFrom(rq *request.Request, src *table.Source, origin int) (*tanner.Graph, error) {
	s := table.ScanLiteral(src.Literal)
	a := &alistReader{rq: rq, s: s, origin: origin}
	if err := s.First(); err != nil {
		return nil, err
	}
	if len(s.Row) < 2 || len(s.Row) > 4 {
		return nil, request.ErrorAt(s.Line, "an alist starts with its numbers of columns and rows, but the line has %d numbers; correct it, or name another format", len(s.Row))
	}
	if a.hasField = len(s.Row) == 3; a.hasField && s.Row[2] != 2 {
		return nil, request.ErrorAt(s.Line, "this is the alist of a non-binary code over GF(%d); only binary codes are supported, so expand it to its binary image", s.Row[2])
	}
	n, m := s.Row[0], s.Row[1]
	b := build.New(a.rq, m, n, 0, s.Line)
	b.Origin, b.Listed, s.Err = a.origin, true, b.Err()
	// The largest weights follow from the rest, and some tools get them wrong.
	if len(s.Row) < 4 && s.Next() && len(s.Row) != 2 { // with 4 they share the first line
		s.Fail("an alist has its two largest weights here, but the line has %d numbers; %s", len(s.Row), alistAdvice)
	}
	columnWeights, ones := a.weights("column", n, m)
	rowWeights, _ := a.weights("row", m, n)
	b.Reserve(min(ones, s.MostEntries()), s.Line)
	for j := 0; j < n && s.Err == nil; j++ {
		line := a.nextList("column", j, n, columnWeights[j])
		for _, i := range a.list {
			b.Set(i, j, 1, line)
		}
	}
	if s.Err != nil {
		return nil, s.Err
	}
	h, err := b.Graph()
	if err != nil {
		return nil, err
	}
	a.checkRows(h, rowWeights)
	return h, s.Err
}

// weights reads count weights, which may be wrapped over several lines, and sums them.
func (a *alistReader) weights(kind string, count, most int) (weights []int, ones int) {
	s, line, onLine := a.s, 0, 0
	for len(weights) < count && s.Err == nil {
		if !s.Next() {
			s.Truncated("after %d of the alist's %d %s weights", len(weights), count, kind)
		}
		line, onLine = cmp.Or(line, s.Line), cmp.Or(onLine, len(s.Row))
		if weights = append(weights, s.Row...); len(weights) > count {
			a.fail(line, "there are %d %s weights, but the header says %d; %s", onLine, kind, count, alistAdvice)
		}
		for _, weight := range s.Row {
			if weight < 0 || weight > most {
				s.Fail("%s weight %d is out of the range 0 to %d; %s", kind, weight, most, alistAdvice)
			} else if ones += weight; ones > a.rq.Max.Ones {
				s.Fail(build.TooManyOnes, a.rq.Max.Ones)
			}
			if s.Err != nil {
				return nil, 0
			}
		}
	}
	return weights, ones
}

func (a *alistReader) isIndex(x int) bool { return x != a.origin-1 && x != -1 }

// nextList reads the indexes of one column or row into a.list, counting from
// 0, and returns the line where they start. An empty list reads nothing: its
// line, if it has one, is blank or all padding, and the next list skips it.
func (a *alistReader) nextList(kind string, index, count, weight int) (line int) {
	s, onLine := a.s, 0
	for a.list = a.list[:0]; len(a.list) < weight; {
		if !s.Next() {
			s.Truncated("after %d of the alist's %d %s lists", index, count, kind)
			return 0
		}
		for _, x := range s.Row {
			if a.isIndex(x) {
				a.list = append(a.list, x-a.origin)
			}
		}
		if onLine == 0 {
			line, onLine = s.Line, len(a.list)
		}
	}
	switch {
	case len(a.list) == weight:
	case len(a.list) == 2*weight && a.hasField:
		for i := range weight {
			if value := a.list[2*i+1] + a.origin; value != 1 && s.Err == nil {
				a.fail(line, "an entry has the value %d; non-binary codes are not supported", value)
			}
			a.list[i] = a.list[2*i]
		}
		a.list = a.list[:weight]
	case len(a.list) == 2*weight && onLine == len(a.list) && index == 0:
		a.fail(line, "%s 1 lists twice as many numbers as its weight, as if each index had a value; non-binary codes are not supported", kind)
	default:
		a.fail(line, "%s %d lists %d entries, but its weight is %d; %s", kind, index+1, onLine, weight, alistAdvice)
	}
	return line
}

// skipPadding moves s to the next row that has an index, if there is one.
func (a *alistReader) skipPadding(s *table.Scanner) bool {
	for s.Next() && !slices.ContainsFunc(s.Row, a.isIndex) {
	}
	return len(s.Row) > 0
}

// checkRows compares the second half of the file with the matrix of the first.
func (a *alistReader) checkRows(h *tanner.Graph, weights []int) {
	// Some tools leave the row lists out. The row weights still vouch for the columns.
	ahead := *a.s
	columnsOnly := !a.skipPadding(&ahead) && ahead.Err == nil && a.origin == 1 && h.Ones() > 0
	const disagree = "the halves of the alist disagree: "
	for i := 0; i < len(weights) && a.s.Err == nil; i++ {
		line, check := 0, h.Check(i)
		if a.list = a.list[:0]; !columnsOnly {
			line = a.nextList("row", i, len(weights), weights[i])
		}
		slices.Sort(a.list)
		for at, j := range a.list {
			switch _, found := slices.BinarySearch(check, int32(j)); {
			case a.s.Err != nil:
			case j < 0 || j >= h.Bits():
				a.fail(line, "column %d is out of the range 1 to %d; %s", j+1, h.Bits(), alistAdvice)
			case at > 0 && j == a.list[at-1]:
				a.fail(line, "row %d repeats column %d; list it once", i+1, j+1)
			case !found:
				a.fail(line, disagree+"row %d lists column %d, which does not list that row; correct one of them, or save the file again", i+1, j+1)
			}
		}
		if weights[i] != len(check) {
			a.fail(line, disagree+"row %d has weight %d, but %d columns list it; %s", i+1, weights[i], len(check), alistAdvice)
		}
	}
	if a.skipPadding(a.s) {
		a.readTrailer(h)
	}
	a.rq.NoteIf(columnsOnly && a.s.Err == nil, "the alist ends after its column lists, which agree with the row weights; the row lists are missing")
}

// readTrailer reads what AFF3CT may write after the last row, from the current
// one: the number of message bits, and their positions from 0.
func (a *alistReader) readTrailer(h *tanner.Graph) {
	line, first := a.s.Line, slices.Clone(a.s.Row)
	var list positionList
	for a.s.Next() && list.add(a.s.Row, h.Bits(), a.s.Line) == nil {
	}
	if len(a.s.Row) > 0 || !slices.Equal(first, []int{len(list.positions)}) {
		a.fail(line, "more numbers follow the alist's last row; remove them, or correct the header")
		return
	}
	a.rq.Positions = list.positions
	identity := first[0] == h.Checks()
	for i := 0; identity && i < h.Checks(); i++ {
		at := slices.IndexFunc(h.Check(i), list.has)
		identity = at >= 0 && !slices.ContainsFunc(h.Check(i)[at+1:], list.has)
	}
	a.rq.NoteIf(identity, "each row has just one of the message positions, so this seems to be a generator matrix, but it was read as H; give the file that holds H")
	a.rq.Notef("from line %d the file lists %d message positions, which are not used unless the same file is given to %s", line, first[0], a.rq.Option(request.OptionReadPositions))
}
