// Package matrixio reads and writes binary parity-check matrices.
//
// It tells a format by its content, and finds a table inside a source file.
// docs/matrix-formats.md lists the formats.
//
// A wrong matrix gives codewords that pass every check made with it. So where
// the content leaves the matrix open, the error names the file, the line, the cause
// and the way out. Where it leaves a doubt there is a note: show the [Notes].
//
// A matrix may be as large as a [tanner.Graph], and a file may hold 1 GiB once
// decompressed.
package matrixio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/arrays"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/dialect"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A reader holds what the options of one read have set.
type reader struct {
	request.Request
	report          func(string)
	reportPunctured func([]int)
	progress        func(done, total int)
}

func newReader(opts []Option) *reader {
	rd := &reader{Request: request.Request{Max: request.Limits{Rows: tanner.MaxChecks, Columns: tanner.MaxBits, Ones: tanner.MaxOnes, Bytes: request.MaxFileBytes}}}
	for _, opt := range opts {
		if opt != nil {
			opt(rd)
		}
	}
	return rd
}

// Open returns the matrix in the named file, or on standard input for "-", or
// the one that a construction names:
//
//	regular:n=8000,dv=3,dc=6,seed=1      [tanner.Regular]
//	peg:n=1008,m=504,dv=3,seed=1         [tanner.PEG]
//	ira:n=8000,m=4000,dv=3,seed=1        [tanner.IRA]
//	staircase:k=1000,m=200,n1=5,seed=1   [tanner.Staircase]
//	storage:data=200,parity=50           [tanner.Storage]
//
// The seed is 1 if left out.
func Open(pathOrSpec string, opts ...Option) (*tanner.Graph, error) {
	if pathOrSpec == "-" {
		return Read(os.Stdin, "standard input", opts...)
	}
	if c, arguments, ok := cutSpec(pathOrSpec); ok {
		rd := newReader(opts)
		h, err := rd.construct(c, arguments)
		return rd.finish(pathOrSpec, h, err)
	}
	f, err := os.Open(pathOrSpec)
	// Windows refuses a colon in a name as invalid, not as missing.
	if errors.Is(err, fs.ErrNotExist) || err != nil && looksLikeSpec(pathOrSpec) {
		return nil, named(pathOrSpec, fmt.Errorf("%w; give a matrix file, or one of the constructions %s", withoutPath(err), specExamples()))
	}
	if err != nil {
		return nil, named(pathOrSpec, withoutPath(err))
	}
	defer f.Close()
	return Read(f, pathOrSpec, opts...)
}

// Read returns the matrix in r, which it reads to the end. The name is only
// for errors and notes.
func Read(r io.Reader, name string, opts ...Option) (*tanner.Graph, error) {
	rd := newReader(opts)
	h, err := rd.read(r)
	return rd.finish(name, h, err)
}

// read takes the file through its stages: to arrays or literals, to the one that is chosen, and to H.
func (rd *reader) read(r io.Reader) (*tanner.Graph, error) {
	if err := cmp.Or(rd.CheckValues(), checkFormat(rd.Format)); err != nil {
		return nil, err
	}
	data, err := rd.load(r)
	if err != nil {
		return nil, err
	}
	c := arrays.ContainerOf(rd.Format, data, true)
	if c == nil {
		if data, err = text.Decode(data); err == text.ErrBinary {
			return nil, errNotText
		} else if err != nil {
			return nil, err
		}
		c = arrays.ContainerOf(rd.Format, data, false)
	} else if !c.Starts(data) {
		return nil, fmt.Errorf("this does not start as %s does; leave out %s", c.Title, rd.Option(request.OptionAs))
	}
	if c != nil {
		return readContainer(&rd.Request, c, data)
	}
	var h *tanner.Graph
	l, err := chooseLiteral(&rd.Request, data)
	if err == nil {
		h, err = dialect.Read(&rd.Request, l)
	}
	return h, literal.BlameComment(data, err)
}

// finish does what is the same for every source of a matrix.
func (rd *reader) finish(name string, h *tanner.Graph, err error) (*tanner.Graph, error) {
	if err != nil {
		return nil, named(name, err)
	}
	advice := "try " + rd.Option(request.OptionTranspose)
	if rd.Transpose {
		if h.Checks() == 0 {
			return nil, named(name, fmt.Errorf("the matrix has no rows, so its transpose has no columns; leave out %s", rd.Option(request.OptionTranspose)))
		}
		if rd.Punctured != nil {
			return nil, named(name, errors.New("the puncturing line is for the file's columns, which transposing makes rows; leave out one or the other"))
		}
		h, advice = h.Transpose(), "try without "+rd.Option(request.OptionTranspose)
	}
	rd.NoteIf(h.Checks() > h.Bits(), "more rows (%d) than columns (%d), so the matrix may be transposed; if so, %s", h.Checks(), h.Bits(), advice)
	if rd.report != nil {
		for _, note := range rd.Notes {
			rd.report(named(name, errors.New(note)).Error())
		}
	}
	if rd.Punctured != nil {
		rd.reportPunctured(rd.Punctured)
	}
	return h, nil
}

func named(name string, err error) error {
	if name == "" || err == nil {
		return err
	}
	if !utf8.ValidString(name) || strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsGraphic(r) }) {
		name = strconv.Quote(name)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// withoutPath drops the copy of the file's name that the os package adds.
func withoutPath(err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// ReadPositions reads a list of distinct column numbers that count from 0, and
// keeps their order. They may stand one or several to a line, in text as
// untidy as a matrix file's. Of an alist, it reads the message positions that
// AFF3CT writes after the matrix. The name is only for errors.
func ReadPositions(r io.Reader, name string) ([]int, error) {
	var positions []int
	rd := newReader(nil)
	data, err := rd.load(r)
	if err == errNotText || err == nil && arrays.ContainerOf("", data, true) != nil {
		err = errors.New("this is not text; give the positions as a list of numbers")
	} else if err == nil {
		data, err = text.Decode(data)
	}
	if err == nil {
		positions, err = dialect.Positions(&rd.Request, data)
	}
	return positions, named(name, err)
}

// checkFormat refuses a name that is neither empty nor that of a format.
func checkFormat(name string) error {
	names := slices.Collect(maps.Keys(dialect.All))
	for _, c := range arrays.Containers {
		names = append(names, c.Name)
	}
	if slices.Sort(names); name == "" || slices.Contains(names, name) {
		return nil
	}
	return fmt.Errorf("there is no matrix format %s; the formats are %s", request.Quote(name), strings.Join(names, ", "))
}

func readContainer(rd *request.Request, c *arrays.Container, data []byte) (*tanner.Graph, error) {
	takes := c.Takes
	if rd.Lift != 0 {
		takes |= request.TakesIndexBase
	}
	if err := rd.CheckOptions(c.Title, takes); err != nil {
		return nil, err
	}
	all, err := c.Open(rd, data)
	if err != nil {
		return nil, err
	}
	chosen, err := chooseArray(rd, all)
	if err != nil {
		return nil, err
	}
	a := all[chosen.index]
	if a.Unusable != "" {
		return nil, fmt.Errorf("variable %s is %s; H must be a two-dimensional matrix of 0s and 1s", request.Quote(a.Name), a.Unusable)
	}
	table.NoteGenerator(rd, a.Name)
	var h *tanner.Graph
	b, err := a.Read()
	if err == nil {
		h, err = dialect.ReadArray(rd, b)
	}
	if err != nil && a.Name != "" {
		err = fmt.Errorf("variable %s: %w", request.Quote(a.Name), err)
	}
	return h, err
}
