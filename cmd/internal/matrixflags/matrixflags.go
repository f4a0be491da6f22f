// Package matrixflags holds the flags that go with a CODE argument.
package matrixflags

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/memory"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/schedule/matrixio"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Flags say what a matrix file leaves out. Embed them in a kong command.
type Flags struct {
	// The numbers are pointers so that a 0 is refused, not taken for no flag.
	Lift         *int   `group:"Reading CODE" placeholder:"Z" help:"Lifting size of a base matrix, or of 3GPP's table."`
	ScaleFrom    *int   `group:"Reading CODE" placeholder:"Z0" help:"Scale the shifts from this lifting size to that of --lift, as WiMAX does from 96."`
	Length       *int   `group:"Reading CODE" placeholder:"N" help:"Codeword length of an address table, or of index lists."`
	Transpose    bool   `group:"Reading CODE" help:"Exchange rows and columns."`
	MatrixFormat string `group:"Reading CODE" placeholder:"NAME" help:"Format of the file. Index lists need rows, columns or pairs; other names replace the guess from the content. A wrong name lists them all."`
	IndexBase    *int   `group:"Reading CODE" placeholder:"0|1" help:"What index lists count from. In a base matrix, 1 makes 0 a zero block."`
	Variable     string `group:"Reading CODE" placeholder:"NAME" help:"Variable or table to take from a file that holds several: H, code.H, or H@2 for the second H."`
}

// flagNames has the flag for each function of matrixio that its errors and notes may name.
var flagNames = map[string]string{
	"As": "--matrix-format", "IndexBase": "--index-base", "Length": "--length", "Lift": "--lift",
	"Punctured":     "--puncture-qc, which ldpc encode, check and extract have",
	"ReadPositions": "--message-at", "ScaleFrom": "--scale-from", "Transpose": "--transpose", "Variable": "--variable",
}

func flagName(function, argument string) string {
	return strings.TrimSpace(cmp.Or(flagNames[function], function) + " " + argument)
}

// Within returns the option that refuses a matrix too large to read within the limit.
func Within(limit *memory.Flag) matrixio.Option {
	return matrixio.Admit(func(size matrixio.Size) error { return limit.Admit("reading this matrix", size.Bytes) })
}

// ShowProgress returns the option that shows on bar how far a construction has come.
func ShowProgress(bar *terminal.Progress) matrixio.Option {
	return matrixio.Progress(func(done, total int) { bar.Report("constructing the code", int64(done), int64(total)) })
}

// Open returns the matrix that code names: a file, a construction, or "-" for
// stdin. Remarks about the file go to notef. More options may follow those of the flags.
func (f *Flags) Open(ctx context.Context, code string, stdin io.Reader, notef func(format string, args ...any), more ...matrixio.Option) (*tanner.Graph, error) {
	options := []matrixio.Option{matrixio.OptionNames(flagName), matrixio.Notes(func(note string) { notef("%s", note) })}
	for _, number := range []struct {
		flag   string
		value  *int
		option func(int) matrixio.Option
	}{{"--lift", f.Lift, matrixio.Lift}, {"--scale-from", f.ScaleFrom, matrixio.ScaleFrom}, {"--length", f.Length, matrixio.Length}} {
		if number.value == nil {
			continue
		}
		if *number.value < 1 {
			return nil, fmt.Errorf("%s is %d; it must be at least 1", number.flag, *number.value)
		}
		options = append(options, number.option(*number.value))
	}
	if f.IndexBase != nil {
		options = append(options, matrixio.IndexBase(*f.IndexBase))
	}
	if f.Transpose {
		options = append(options, matrixio.Transpose())
	}
	if f.MatrixFormat != "" {
		options = append(options, matrixio.As(f.MatrixFormat))
	}
	if f.Variable != "" {
		options = append(options, matrixio.Variable(f.Variable))
	}
	options = append(options, more...)
	return command.Await(ctx, func() (*tanner.Graph, error) {
		if code != "-" {
			return matrixio.Open(code, options...)
		}
		h, err := matrixio.Read(stdin, "standard input", options...)
		return h, cmp.Or(command.Settle(ctx, stdin), err)
	})
}
