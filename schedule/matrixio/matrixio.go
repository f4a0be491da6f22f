// Package matrixio reads and writes binary parity-check matrices.
//
// It reads alist, base matrices, AFF3CT .qc, the tables of 3GPP, DVB and ATSC,
// index lists, Matrix Market, dense text and CSV, Neal's .pchk, NumPy .npy,
// SciPy .npz, MATLAB v5 .mat and Octave text, plain or gzipped, and tells them
// apart by their content.
//
// A wrong matrix gives codewords that pass every check made with it. So all
// that a file holds must be accounted for by one reading of the whole. Where the
// content leaves the matrix open, the error names the file, the line, the cause
// and the way out. Where it leaves a doubt there is a note: show the [Notes].
//
// A matrix may be as large as a [tanner.Graph], and a file may hold 1 GiB once
// decompressed.
package matrixio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// maxFileBytes bounds a file, and all that is decompressed from it.
const maxFileBytes = 1 << 30

// limits are the package's constants, but in tests and fuzzing.
type limits struct{ rows, columns, ones, bytes int }

// A reader holds the options and the notes of one read.
type reader struct {
	lift, scaleFrom, length int
	indexBase               *int
	variable, format        string
	transpose               bool
	report                  func(string)
	reportPunctured         func([]int)
	progress                func(done, total int)
	admit                   func(Size) error
	optionName              func(function, argument string) string

	max      limits
	trial    bool  // the read is only to learn whether the file fits a format
	held     int64 // bytes of the file in memory
	inflated int64 // bytes decompressed from inside a container
	surveyed *table

	notes     []string
	alsoLists bool  // a table that is read as shifts fits index lists too
	punctured []int // for reportPunctured; nil without a puncturing line
	positions []int // the message positions that follow an alist
}

func newReader(opts []Option) *reader {
	rd := &reader{max: limits{tanner.MaxChecks, tanner.MaxBits, tanner.MaxOnes, maxFileBytes}}
	for _, opt := range opts {
		if opt != nil {
			opt(rd)
		}
	}
	return rd
}

func (rd *reader) notef(format string, args ...any) {
	rd.notes = append(rd.notes, fmt.Sprintf(format, args...))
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

func (rd *reader) read(r io.Reader) (*tanner.Graph, error) {
	if err := rd.checkValues(); err != nil {
		return nil, err
	}
	f, err := formatNamed(rd.format)
	if err != nil {
		return nil, err
	}
	data, err := rd.load(r)
	if err != nil {
		return nil, err
	}
	if f == nil {
		f = binaryFormat(data)
	} else if f.magic != nil && !f.magic(data) {
		return nil, fmt.Errorf("this does not start as %s does; leave out %s", f.title, rd.option(optionAs))
	}
	if f == nil || f.magic == nil {
		if data, err = decodeText(data); err != nil {
			return nil, err
		}
	}
	if f == nil {
		return rd.readGuessed(data)
	}
	if err := rd.checkOptions(f.title, f.takes); err != nil {
		return nil, err
	}
	return f.read(rd, data)
}

// finish does what is the same for every source of a matrix.
func (rd *reader) finish(name string, h *tanner.Graph, err error) (*tanner.Graph, error) {
	if err != nil {
		return nil, named(name, err)
	}
	advice := "try " + rd.option(optionTranspose)
	if rd.transpose {
		if h.Checks() == 0 {
			return nil, named(name, fmt.Errorf("the matrix has no rows, so its transpose has no columns; leave out %s", rd.option(optionTranspose)))
		}
		if rd.punctured != nil {
			return nil, named(name, errors.New("the puncturing line is for the file's columns, which transposing makes rows; leave out one or the other"))
		}
		h, advice = h.Transpose(), "try without "+rd.option(optionTranspose)
	}
	if h.Checks() > h.Bits() {
		rd.notef("more rows (%d) than columns (%d), so the matrix may be transposed; if so, %s", h.Checks(), h.Bits(), advice)
	}
	if rd.report != nil {
		for _, note := range rd.notes {
			rd.report(named(name, errors.New(note)).Error())
		}
	}
	if rd.punctured != nil {
		rd.reportPunctured(rd.punctured)
	}
	return h, nil
}

func named(name string, err error) error {
	if name == "" {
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

// errorAt returns an error about a line, or about a file without lines if line is 0.
func errorAt(line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if line == 0 {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// quote makes a piece of a file short and safe enough for a message.
func quote[T string | []byte](piece T) string { return text.Quote(piece, 64) }
