// Package build turns the entries of a matrix, bits or shifts, into H within the limits.
package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A Builder collects the entries of a matrix in any order and holds them to
// the limits. It takes memory for the stated size only once all are in.
type Builder struct {
	rq            *request.Request
	Rows, Columns int
	Lift          int  // 0 if the entries are bits; else they are shifts
	Origin        int  // the number of the first row and column in messages
	Listed        bool // the file lists only the entries that are not zero
	Declared      bool // the file itself says that the entries are shifts
	FromOne       bool // 0 is a zero block too, and the shifts count from 1
	entries       []entry
	zeroMarks     Span // the negative numbers that stood for zero blocks

	most int   // entries
	err  error // the first; after it, entries are dropped

	// notBit is about the first entry that is neither 0 nor 1. It waits for the
	// others, since a fraction among them shows that this is no matrix at all.
	notBit error
}

type entry struct{ row, column, shift, line int32 }

const entryBytes = 16

// New starts a matrix whose size is stated on the given line. If that size is
// refused, the builder holds the error, and has no rows or columns.
func New(rq *request.Request, rows, columns, lift, line int) *Builder {
	b, z := &Builder{rq: rq, Lift: lift, Origin: 1, zeroMarks: NoSpan, FromOne: rq.FromOne()}, max(lift, 1)
	size := fmt.Sprintf("%d rows and %d columns", rows, columns)
	if lift > 0 {
		size += fmt.Sprintf(", lifted by %d", lift)
	}
	switch {
	case rows < 0 || columns < 1:
		b.Fail(line, "a matrix cannot have %s; check that this is the right file", size)
	case rows > rq.Max.Rows/z || columns > rq.Max.Columns/z:
		b.Fail(line, "the matrix is too large, with %s; the limit is %d rows and %d columns", size, rq.Max.Rows, rq.Max.Columns)
	default:
		b.Rows, b.Columns, b.most = rows, columns, rq.Max.Ones/z
	}
	return b
}

// NewSparse starts a matrix that is stored as a list of the given number of entries.
func NewSparse(rq *request.Request, rows, columns, entries, line int) *Builder {
	b := New(rq, rows, columns, rq.Lift, line)
	if b.Listed = true; rq.Lift != 0 && !rq.FromOne() {
		b.Fail(line, "the matrix is stored sparse, which cannot tell a shift of 0 from a zero block; leave out %s, or use %s if the shifts count from 1", rq.Option(request.OptionLift), rq.OptionWith(request.OptionIndexBase, "1"))
	} else if entries < 0 || entries > rq.Max.Ones {
		b.Fail(line, "the matrix claims %d entries; the limit is %d", entries, rq.Max.Ones)
	}
	return b
}

// admit asks whether the matrix may have so many entries, with room for capacity.
func (b *Builder) admit(entries, capacity int) error {
	z := max(b.Lift, 1)
	return b.rq.AdmitMatrix(b.Rows*z, b.Columns*z, entries*z, entryBytes*int64(capacity))
}

// Reserve makes room for entries that are sure to come.
func (b *Builder) Reserve(entries, line int) {
	if entries > b.rq.Max.Ones {
		b.Fail(line, TooManyOnes, b.rq.Max.Ones)
	} else if b.err = cmp.Or(b.err, b.admit(entries, entries)); b.err == nil {
		b.entries = make([]entry, 0, entries)
	}
}

// TooManyOnes is the format of an error about the limit.
const TooManyOnes = "the matrix has more than %d ones, which is the limit"

// Fail records an error, unless there is one already.
func (b *Builder) Fail(line int, format string, args ...any) {
	if b.err == nil {
		b.err = request.ErrorAt(line, format, args...)
	}
}

// Err returns what is wrong with the entries so far.
func (b *Builder) Err() error { return cmp.Or(b.err, b.notBit) }

// Place names a row and a column as the file counts them.
func (b *Builder) Place(row, column int) string {
	return fmt.Sprintf("row %d, column %d", int64(row)+int64(b.Origin), int64(column)+int64(b.Origin))
}

// Set records one entry. Rows and columns count from 0.
func (b *Builder) Set(row, column, value, line int) {
	switch n := len(b.entries); {
	case b.err != nil:
	case row < 0 || row >= b.Rows || column < 0 || column >= b.Columns:
		b.Fail(line, "%s is out of range for %d rows and %d columns that count from %d; correct the entry or the size", b.Place(row, column), b.Rows, b.Columns, b.Origin)
	case b.Lift == 0 && value == 0:
	case b.Lift > 0 && value < 0:
		b.zeroMarks = b.zeroMarks.With(value)
	case b.Lift == 0 && value == text.NoValue:
		b.Fail(line, "%s holds NaN or nothing, which %w; write 0 or 1 there%s", b.Place(row, column), text.ErrFraction, b.liftAdvice())
	case b.Lift == 0 && value != 1:
		if b.notBit == nil {
			b.notBit = request.ErrorAt(line, "%s holds %d, not 0 or 1; non-binary codes are not supported%s", b.Place(row, column), value, b.liftAdvice())
		}
	case n >= b.most:
		b.Fail(line, TooManyOnes, b.rq.Max.Ones)
	case n == cap(b.entries):
		if b.err = b.rq.AdmitMatrix(0, 0, 0, entryBytes*int64(n+n+n/2)); b.err != nil { // the old room and the new
			return
		}
		b.entries = append(make([]entry, 0, n+n/2+64), b.entries...)
		fallthrough
	default:
		b.entries = append(b.entries, entry{int32(row), int32(column), int32(value), int32(line)})
	}
}

func (b *Builder) liftAdvice() string {
	if b.Listed {
		return ""
	}
	return "; if the entries are shifts, give their lifting size with " + b.rq.Option(request.OptionLift)
}

// SetFloat is Set for the binary formats.
func (b *Builder) SetFloat(row, column int, x float64) {
	if value, err := text.Whole(x); err == nil {
		b.Set(row, column, value, 0)
	} else if math.IsNaN(x) {
		b.Set(row, column, text.NoValue, 0)
	} else if b.err == nil {
		b.Fail(0, "%s holds %v, which %w; save a matrix of 0s and 1s", b.Place(row, column), x, err)
	}
}

// Full returns the rows of shifts, if every block has just one.
func (b *Builder) Full() (rows [][]int) {
	if b.Lift == 0 || b.Listed || len(b.entries) != b.Rows*b.Columns || b.zeroMarks != NoSpan {
		return nil
	}
	rows = slices.Collect(slices.Chunk(make([]int, len(b.entries)), b.Columns))
	for _, e := range b.entries {
		rows[e.row][e.column] = int(e.shift)
	}
	return rows
}

// Graph returns the matrix. Each shift becomes a circulant, and several in one place their sum.
func (b *Builder) Graph() (*tanner.Graph, error) {
	err := cmp.Or(b.Err(), b.admit(len(b.entries), cap(b.entries)))
	if err == nil && b.Lift > 0 {
		err = b.reduceShifts()
	}
	if err != nil {
		return nil, err
	}
	// A counting sort by rows, in which a bit is a circulant of size 1.
	// start[i+1] moves from where row i starts to where it ends.
	z := int32(max(b.Lift, 1))
	rows := b.Rows * int(z)
	start, columns := make([]int32, rows+2), make([]int32, len(b.entries)*int(z))
	for _, e := range b.entries {
		for i := range z {
			start[e.row*z+i+2]++
		}
	}
	for i := range rows {
		start[i+2] += start[i+1]
	}
	for _, e := range b.entries {
		for i := range z {
			next := &start[e.row*z+i+1]
			columns[*next] = e.column*z + (i+e.shift)%z
			*next++
		}
	}
	for i := range int32(b.Rows) { // the first row of its blocks shows any repeat
		row := columns[start[i*z]:start[i*z+1]]
		slices.Sort(row)
		for j := 1; j < len(row); j++ {
			if row[j] == row[j-1] {
				return nil, b.errRepeated(i, row[j]/z, row[j]%z)
			}
		}
	}
	b.entries = nil
	return tanner.NewCompressed(b.Columns*int(z), start[:rows+1], columns)
}

// errRepeated refuses an entry given twice, which could mean 1 or 1+1 = 0.
func (b *Builder) errRepeated(row, column, shift int32) error {
	line, place := 0, b.Place(int(row), int(column))
	for _, e := range b.entries {
		if e.row == row && e.column == column {
			line = int(e.line)
		}
	}
	if b.Lift > 0 {
		return request.ErrorAt(line, "%s has the shift %d twice at lifting size %d, which could mean 1 or 1+1 = 0; check the lifting size, and list the shift once or not at all", place, shift, b.Lift)
	}
	return request.ErrorAt(line, "%s is repeated, which could mean 1 or 1+1 = 0; list it once or not at all", place)
}

// A Span is the least and greatest of some numbers.
type Span struct{ Low, High int }

// NoSpan is the span of no numbers.
var NoSpan = Span{math.MaxInt, math.MinInt}

func (s Span) With(x int) Span  { return Span{min(s.Low, x), max(s.High, x)} }
func (s Span) Join(o Span) Span { return Span{min(s.Low, o.Low), max(s.High, o.High)} }
