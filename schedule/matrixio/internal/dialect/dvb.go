package dialect

import (
	"slices"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// dvbGroup is the number of columns that a row of an address table stands for.
const dvbGroup = 360

// dvbLengths are the codeword lengths of DVB-S2, S2X and T2, and of ATSC 3.0.
var dvbLengths = []int{16200, 32400, 64800}

// An addressTable has a list of parity addresses for each group of columns.
type addressTable struct {
	groups         [][]int
	count, largest int // of the addresses
	largestLine    int
}

// readAddresses reads the table, and checks it against the codeword length as
// far as DVB and ATSC agree. A table is small and its matrix 360 times larger,
// so all checks come first.
func readAddresses(rq *request.Request, src *table.Source) (*addressTable, error) {
	l, err := listsOf(src.Surveyed)
	if err != nil {
		return nil, err
	}
	body, c := l.Body(l.Frame), l.census()
	switch padded := body.RaggedLine == 0; {
	case body.Rows > rq.Max.Columns/dvbGroup || body.Numbers > rq.Max.Ones/dvbGroup:
		return nil, request.ErrorAt(0, "the address table is too large, with %d rows; the limit is %d columns and %d ones, at 360 for each row and address", body.Rows, rq.Max.Columns, rq.Max.Ones)
	case c.counted == body.Rows:
		l.counted = true
	case body.Rows > 2 && 3*c.nearCounted > 2*body.Rows && body.Step != 1:
		return nil, request.ErrorAt(c.miscounted, "the rows seem to start with their number of addresses, but here it is wrong; correct the row, or delete all the counts")
	case padded && c.zeroRuns > 0, c.zeroEnds == body.Rows && body.Rows > 2:
		l.zeroPads = true
		rq.Notef("the zeros at the ends of rows were read as padding; an address 0 must not stand last")
	case padded && c.zeroEnds > 0:
		rq.Notef("a 0 at the end of a row was read as an address; write padding as -1")
	}
	// DVB's own first addresses often count up, but start again at q.
	rq.NoteIf(body.Rows > 2 && !l.Index && body.Numbered(), "the first numbers of the rows count up, and were read as addresses; delete them if they only number the rows")
	rq.NoteIf(body.Rows > 2 && !l.Index && body.Step == dvbGroup, "the first numbers of the rows go up by %d, and were read as addresses; delete them if they only number the columns", dvbGroup)
	if err := checkLists(rq, l, "address"); err != nil {
		return nil, err
	}
	a := &addressTable{largestLine: body.Line}
	for list, line := range l.lists() {
		if len(list) == 0 {
			return nil, request.ErrorAt(line, "the row has no address; delete it if it is only padding")
		}
		if largest := slices.Max(list); largest > a.largest {
			a.largest, a.largestLine = largest, line
		}
		a.groups, a.count = append(a.groups, slices.Clone(list)), a.count+len(list)
	}
	switch n := rq.Length; {
	case n == 0:
		return nil, request.Lacks(body.Line, "this looks like a DVB address table; give its codeword length with %s, such as 16200 or 64800", rq.Option(request.OptionLength))
	case n%dvbGroup != 0 || n/dvbGroup <= body.Rows:
		return nil, request.ErrorAt(0, "%s is %d, but an address table of %d rows needs a multiple of %d above %d", rq.Option(request.OptionLength), n, body.Rows, dvbGroup, body.Rows*dvbGroup)
	}
	return a, nil
}

// readDVB reads a table of parity accumulator addresses. With q = m/360,
// column j of a group has its ones in the rows (address + j·q) mod m. The m
// parity columns are a staircase.
func readDVB(rq *request.Request, src *table.Source) (*tanner.Graph, error) {
	a, err := readAddresses(rq, src)
	if err != nil {
		return nil, err
	}
	n, k := rq.Length, len(a.groups)*dvbGroup
	m := n - k
	q := m / dvbGroup
	if a.largest >= m {
		const cause = "address %d is out of range for the %d checks that %d rows leave of length %d; "
		if _, _, ok := a.typeA(n); ok {
			return nil, request.ErrorAt(a.largestLine, cause+"the table fits ATSC 3.0's type A, whose last rows are for parity bits: if it is one, use %s, and otherwise check the length", a.largest, m, len(a.groups), n, rq.OptionWith(request.OptionAs, "atsc"))
		}
		return nil, request.ErrorAt(a.largestLine, cause+"check the length, and that no row is wrapped over two lines", a.largest, m, len(a.groups), n)
	}
	reached := make([]bool, q)
	for _, address := range slices.Concat(a.groups...) {
		reached[address%q] = true
	}
	// Addresses are spread evenly: ten times their spacing is left free by chance once in e¹⁰.
	if slices.Contains(reached, false) || m-a.largest > 10*m/a.count {
		rq.Notef("the addresses do not cover the %d checks that length %d leaves; the length may be wrong, or rows of the table missing", m, n)
	} else if !slices.Contains(dvbLengths, n) && rq.Format == "" {
		rq.Notef("read as a DVB address table, though %d is no length of DVB's, and the rows could as well be lists of indexes", n)
	}

	row := func(address, j int) int { return (address + j*q) % m }
	return a.builder(rq, m, m, row, func(i int) int { return k + i }).Graph()
}

// builder starts a matrix of m rows with the ones that the table stands for; row
// places an address in a group's column j. Each of the first stairs rows also
// gets its own parity bit and the one before, which column places.
func (a *addressTable) builder(rq *request.Request, m, stairs int, row func(address, j int) int, column func(bit int) int) *build.Builder {
	b := build.New(rq, m, rq.Length, 0, 0)
	b.Reserve(a.count*dvbGroup+2*m, 0)
	for g, group := range a.groups {
		for j := range dvbGroup {
			for _, address := range group {
				b.Set(row(address, j), g*dvbGroup+j, 1, 0)
			}
		}
	}
	for i := range stairs {
		for bit := max(i-1, 0); bit <= i; bit++ {
			b.Set(i, column(bit), 1, 0)
		}
	}
	return b
}
