package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/cmd/internal/rateflags"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// rateFlags has a name of its own so that a command can embed it beside other Flags.
type rateFlags struct{ rateflags.Flags }

// openWithRate reads CODE, and returns it with the options that the flags ask for.
func (f *rateFlags) openWithRate(env *environment, code *codeArgument) (*tanner.Graph, []schedule.Option, error) {
	h, columns, err := f.Open(code.Transpose, func(options ...matrixio.Option) (*tanner.Graph, error) { return code.open(env, options...) })
	if err == nil {
		err = code.admitUnsent(h, columns)
	}
	return h, columns.Options(), err
}

// A wordKind describes the messages or the codewords of a program.
type wordKind struct {
	noun    string
	bits    int
	fillers []int // where the shortened bits would be, had they been left in
}

func messagesOf(p *schedule.Program) wordKind {
	kind := wordKind{noun: "message", bits: len(p.MessageBits())}
	if shortened := p.Shortened(); len(shortened) > 0 {
		for i, column := range p.Decomposition().Message {
			if _, found := slices.BinarySearch(shortened, column); found {
				kind.fillers = append(kind.fillers, i)
			}
		}
	}
	return kind
}

func codewordsOf(p *schedule.Program) wordKind {
	if p.Reorders() { // then the shortened columns have no place in the word
		return wordKind{noun: "codeword", bits: len(p.SendOrder())}
	}
	fillers, punctured := p.Shortened(), p.Punctured()
	for i, column := range fillers {
		before, _ := slices.BinarySearch(punctured, column)
		fillers[i] -= before
	}
	return wordKind{"codeword", p.Graph().Bits() - len(fillers) - len(punctured), fillers}
}

// undetermined returns an error if the bits that p sends do not determine its message.
func undetermined(p *schedule.Program, options ...schedule.Option) error {
	punctured := p.Punctured()
	if len(punctured) == 0 {
		return nil
	}
	wanted := slices.DeleteFunc(p.MessageBits(), func(column int) bool {
		_, found := slices.BinarySearch(punctured, column)
		return !found
	})
	_, err := schedule.Solve(p.Graph(), punctured, wanted, append(options, schedule.Shorten(p.Shortened()))...)
	if u := (*schedule.UndeterminedError)(nil); errors.As(err, &u) {
		return fmt.Errorf("%w: %d of its punctured bits could be either 0 or 1, the first in column %d; send at least %d more of them",
			errUndetermined, len(u.Bits), u.Bits[0], u.Missing)
	}
	return err
}

var errUndetermined = errors.New("the bits that are sent do not determine the message")
