// Package rateflags holds the flags that say which columns of a code are sent.
package rateflags

import (
	"cmp"
	"errors"
	"slices"

	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Flags shorten, puncture and reorder a codeword. Embed them in a kong command.
type Flags struct {
	Shorten    []string `group:"Shortening and puncturing" sep:"none" placeholder:"RANGES" help:"Message columns that are always zero, and in neither the message nor the codeword, such as 8000-8447."`
	Puncture   []string `group:"Shortening and puncturing" sep:"none" placeholder:"RANGES" help:"Columns that are left out of the codeword, such as 0-767,11003-26111. Columns count from 0, and both ends are included."`
	Send       []string `group:"Shortening and puncturing" sep:"none" placeholder:"RANGES" help:"The columns of the codeword, in the order in which they are sent, such as 22272-26111,768-8927. They may repeat. Shortened ones are passed over, and those not listed are punctured."`
	PunctureQC bool     `group:"Shortening and puncturing" name:"puncture-qc" help:"Also puncture the columns that the last line of an AFF3CT .qc file marks with 0."`
}

// Given reports whether any of the flags was.
func (f *Flags) Given() bool { return len(f.Shorten)+len(f.Puncture)+len(f.Send) > 0 || f.PunctureQC }

// Columns are what the flags name in one matrix.
type Columns struct {
	Shortened, Punctured []int
	Sent                 []int // nil without --send
}

// Options returns the compiler's options for c.
func (c Columns) Options() []schedule.Option {
	options := []schedule.Option{schedule.Shorten(c.Shortened), schedule.Puncture(c.Punctured)}
	if c.Sent != nil {
		options = append(options, schedule.Send(c.Sent))
	}
	return options
}

// Open gets the matrix from open, which transposes it or not, and returns it with the
// columns that the flags name. A range that is badly written is refused before that.
func (f *Flags) Open(transposes bool, open func(...matrixio.Option) (*tanner.Graph, error)) (*tanner.Graph, Columns, error) {
	shortened, shortenErr := parseRanges("--shorten", f.Shorten)
	punctured, punctureErr := parseRanges("--puncture", f.Puncture)
	sent, sendErr := parseRanges("--send", f.Send)
	if err := cmp.Or(shortenErr, punctureErr, sendErr); err != nil {
		return nil, Columns{}, err
	}
	var options []matrixio.Option
	hasLine := false
	if f.PunctureQC {
		if transposes {
			return nil, Columns{}, errors.New("--puncture-qc names columns of the file, which --transpose makes rows; leave one of them out")
		}
		options = append(options, matrixio.Punctured(func(columns []int) {
			punctured, hasLine = append(punctured, rangesOf("--puncture-qc", columns)...), true
		}))
	}
	h, err := open(options...)
	if err != nil {
		return nil, Columns{}, err
	}
	if f.PunctureQC && !hasLine {
		return nil, Columns{}, errors.New("--puncture-qc needs a .qc file that ends with a puncturing line, and CODE has none; name the columns with --puncture")
	}
	unsent := slices.Concat(shortened, punctured)
	if err := cmp.Or(checkInside(slices.Concat(unsent, sent), h.Bits()), checkDisjoint(unsent), checkLength(sent, h.Bits())); err != nil {
		return nil, Columns{}, err
	}
	return h, Columns{columnsOf(shortened), columnsOf(punctured), columnsOf(sent)}, nil
}
