// Package request holds what every stage of one read shares: the options and
// limits, the notes, and the wording of errors.
package request

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/ldpc/ldpc/internal/text"
)

// MaxFileBytes bounds a file, and all that is decompressed from it.
const MaxFileBytes = 1 << 30

// MaxVariables bounds the arrays or literals of a file, so that one of bare headings cannot take fifty times its size.
const MaxVariables = 1 << 16

// Limits are the constants of tanner and MaxFileBytes, but in tests and fuzzing.
type Limits struct{ Rows, Columns, Ones, Bytes int }

// A Request is what the caller asks of one read, and what it is to hear of it.
type Request struct {
	Lift, ScaleFrom, Length   int
	IndexBase                 *int
	Variable, Format          string
	Transpose, WantsPunctured bool
	OptionName                func(function, argument string) string

	Max      Limits
	Admit    func(rows, columns, ones int, bytes int64) error
	Trial    bool  // the read is only to learn whether the file fits a format
	Held     int64 // bytes of the file in memory
	Inflated int64 // bytes decompressed from inside a container

	Notes     []string
	Positions []int // of the message, if they follow an alist
	Punctured []int // if wanted; nil without a puncturing line
}

// Notef adds a note.
func (rq *Request) Notef(format string, args ...any) {
	rq.Notes = append(rq.Notes, fmt.Sprintf(format, args...))
}

// NoteIf adds a note if there is a doubt.
func (rq *Request) NoteIf(doubt bool, format string, args ...any) {
	if doubt {
		rq.Notef(format, args...)
	}
}

// FromOne reports whether the indexes or shifts are said to count from 1.
func (rq *Request) FromOne() bool { return rq.IndexBase != nil && *rq.IndexBase == 1 }

// The functions that errors and notes may name.
const (
	OptionAs            = "As"
	OptionIndexBase     = "IndexBase"
	OptionLength        = "Length"
	OptionLift          = "Lift"
	OptionPunctured     = "Punctured"
	OptionReadPositions = "ReadPositions"
	OptionScaleFrom     = "ScaleFrom"
	OptionTranspose     = "Transpose"
	OptionVariable      = "Variable"
)

// Option names a function of matrixio as the caller's users know it, and OptionWith its argument too.
func (rq *Request) Option(function string) string { return rq.OptionWith(function, "") }

func (rq *Request) OptionWith(function, argument string) string {
	switch {
	case rq.OptionName != nil:
		return rq.OptionName(function, argument)
	case argument == "":
		return "matrixio." + function
	case argument[0] > '9':
		argument = strconv.Quote(argument)
	}
	return "matrixio." + function + "(" + argument + ")"
}

// An OptionSet says which options apply to a format.
type OptionSet uint8

const (
	TakesLift OptionSet = 1 << iota // and ScaleFrom
	TakesLength
	TakesVariable
	TakesIndexBase
)

// CheckValues refuses the options that no file could make right.
func (rq *Request) CheckValues() error {
	for _, o := range []struct {
		option string
		value  int
	}{{OptionLift, rq.Lift}, {OptionScaleFrom, rq.ScaleFrom}, {OptionLength, rq.Length}} {
		if o.value < 0 || o.value > rq.Max.Columns {
			return fmt.Errorf("%s is %d; it must be from 1 to the limit of %d", rq.Option(o.option), o.value, rq.Max.Columns)
		}
	}
	switch {
	case rq.IndexBase != nil && *rq.IndexBase != 0 && *rq.IndexBase != 1:
		return fmt.Errorf("%s is %d; it must be 0 or 1", rq.Option(OptionIndexBase), *rq.IndexBase)
	case rq.ScaleFrom != 0 && rq.Lift == 0:
		return fmt.Errorf("%s needs the lifting size to scale to; give it with %s", rq.Option(OptionScaleFrom), rq.Option(OptionLift))
	}
	return nil
}

// CheckOptions refuses the options that would have no effect: whoever gave one
// takes the file for something else than we do.
func (rq *Request) CheckOptions(title string, takes OptionSet) error {
	var option, purpose string
	switch {
	case rq.Lift != 0 && takes&TakesLift == 0:
		option, purpose = OptionLift, "base matrices"
	case rq.Length != 0 && takes&TakesLength == 0:
		option, purpose = OptionLength, "address tables and index lists"
	case rq.Variable != "" && takes&TakesVariable == 0:
		option, purpose = OptionVariable, "files that name their arrays or tables"
	case rq.IndexBase != nil && takes&TakesIndexBase == 0:
		option, purpose = OptionIndexBase, "base matrices, and index lists whose format is named"
	default:
		return nil
	}
	return fmt.Errorf("this is %s, and %s is only for %s; leave it out", title, rq.Option(option), purpose)
}

// AdmitMatrix asks whether a matrix may be made, with so many bytes of working
// memory besides the file and the graph.
func (rq *Request) AdmitMatrix(rows, columns, ones int, working int64) error {
	if rq.Admit == nil {
		return nil
	}
	if rq.Transpose {
		rows, columns = columns, rows
	}
	graph := 4*(int64(rows)+int64(columns)) + 8*int64(ones)
	if err := rq.Admit(rows, columns, ones, rq.Held+working+graph); err != nil {
		return limitError{err}
	}
	return nil
}

// ErrorAt returns an error about a line, or about a file without lines if line is 0.
func ErrorAt(line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if line == 0 {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// Quote makes a piece of a file short and safe enough for a message.
func Quote[T string | []byte](piece T) string { return text.Quote(piece, 64) }

// A limitError is about the size of the file, and not its content.
type limitError struct{ error }

func (e limitError) Unwrap() error { return e.error }

// TooLong refuses a file that holds more than so many bytes.
func TooLong(limit int) error {
	return limitError{fmt.Errorf("the file holds or claims more than %d bytes, which is the limit; store the matrix in a sparse format such as alist", limit)}
}

// IsLimit reports whether err came from TooLong or from the caller's admit function.
func IsLimit(err error) bool { return errors.As(err, new(limitError)) }

// Damaged explains an error met while reading inside a container. It leaves nil as it is.
func Damaged(what string, err error) error {
	if err == nil || IsLimit(err) {
		return err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s ends early, so the file is truncated; copy or save it again", what)
	}
	return fmt.Errorf("%s is damaged (%w); copy or save the file again", what, err)
}

// A lackError says that the file is in order, but an option must add what it does not say.
type lackError struct{ error }

// Lacks is ErrorAt for an option that is missing.
func Lacks(line int, format string, args ...any) error {
	return lackError{ErrorAt(line, format, args...)}
}

// IsLack reports whether err came from Lacks.
func IsLack(err error) bool { return errors.As(err, new(lackError)) }
