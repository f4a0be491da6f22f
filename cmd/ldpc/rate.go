package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// rateFlags say which columns are not sent.
type rateFlags struct {
	Shorten    []string `group:"Shortening and puncturing" sep:"none" placeholder:"RANGES" help:"Message columns that are always zero, and in neither the message nor the codeword, such as 8000-8447."`
	Puncture   []string `group:"Shortening and puncturing" sep:"none" placeholder:"RANGES" help:"Columns that are left out of the codeword, such as 0-767,11003-26111. Columns count from 0, and both ends are included."`
	PunctureQC bool     `group:"Shortening and puncturing" name:"puncture-qc" help:"Also puncture the columns that the last line of an AFF3CT .qc file marks with 0."`
}

// A columnRange includes both its ends.
type columnRange struct {
	first, last int
	flag        string // that it was given to
}

func (r columnRange) String() string {
	if r.first == r.last {
		return fmt.Sprintf("%s %d", r.flag, r.first)
	}
	return fmt.Sprintf("%s %d-%d", r.flag, r.first, r.last)
}

// parseRanges reads lists such as 0-767,11003-26111.
func parseRanges(flag string, lists []string) (ranges []columnRange, err error) {
	for _, list := range lists {
		for item := range strings.SplitSeq(strings.ReplaceAll(list, "–", "-"), ",") {
			from, to, isRange := strings.Cut(item, "-")
			if !isRange {
				to = from
			}
			first, firstErr := strconv.ParseUint(strings.TrimSpace(from), 10, 31)
			last, lastErr := strconv.ParseUint(strings.TrimSpace(to), 10, 31)
			switch err := cmp.Or(firstErr, lastErr); {
			case errors.Is(err, strconv.ErrRange):
				return nil, fmt.Errorf("%s: %s is outside the code", flag, text.Quote(item, 40))
			case err != nil:
				return nil, fmt.Errorf("%s: %s is not a column or a range; write them as in 0-767,900, with both ends included", flag, text.Quote(item, 40))
			case first > last:
				return nil, fmt.Errorf("%s: the range %d-%d ends before it starts", flag, first, last)
			}
			ranges = append(ranges, columnRange{int(first), int(last), flag})
		}
	}
	return ranges, nil
}

// checkRanges sorts ranges, and refuses any that overlap or go past n columns.
func checkRanges(ranges []columnRange, n int) error {
	slices.SortStableFunc(ranges, func(a, b columnRange) int { return cmp.Compare(a.first, b.first) })
	for i, r := range ranges {
		if r.last >= n {
			return fmt.Errorf("%v is outside the code: its columns run from 0 to %d", r, n-1)
		}
		if i > 0 && ranges[i-1].last >= r.first {
			return fmt.Errorf("%v and %v overlap at column %d", ranges[i-1], r, r.first)
		}
	}
	return nil
}

func columnsOf(ranges []columnRange) (columns []int) {
	for _, r := range ranges {
		for column := r.first; column <= r.last; column++ {
			columns = append(columns, column)
		}
	}
	return columns
}

// rangesOf is the reverse of columnsOf, for rising columns.
func rangesOf(flag string, columns []int) (ranges []columnRange) {
	for _, column := range columns {
		if last := len(ranges) - 1; last >= 0 && ranges[last].last == column-1 {
			ranges[last].last = column
		} else {
			ranges = append(ranges, columnRange{column, column, flag})
		}
	}
	return ranges
}

// openWithRate reads CODE, and returns it with the options that the flags ask for.
func (f *rateFlags) openWithRate(env *environment, code *codeArgument) (*tanner.Graph, []schedule.Option, error) {
	shortened, shortenErr := parseRanges("--shorten", f.Shorten)
	punctured, punctureErr := parseRanges("--puncture", f.Puncture)
	if err := cmp.Or(shortenErr, punctureErr); err != nil {
		return nil, nil, err
	}
	var options []matrixio.Option
	hasLine := false
	if f.PunctureQC {
		if code.Transpose {
			return nil, nil, errors.New("--puncture-qc names columns of the file, which --transpose makes rows; leave one of them out")
		}
		options = append(options, matrixio.Punctured(func(columns []int) {
			punctured, hasLine = append(punctured, rangesOf("--puncture-qc", columns)...), true
		}))
	}
	h, err := code.open(env, options...)
	if err != nil {
		return nil, nil, err
	}
	if f.PunctureQC && !hasLine {
		return nil, nil, errors.New("--puncture-qc needs a .qc file that ends with a puncturing line, and CODE has none; name the columns with --puncture")
	}
	if err := checkRanges(slices.Concat(shortened, punctured), h.Bits()); err != nil {
		return nil, nil, err
	}
	return h, []schedule.Option{schedule.Shorten(columnsOf(shortened)), schedule.Puncture(columnsOf(punctured))}, nil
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
		return fmt.Errorf("%w: %d of its punctured bits could be either 0 or 1, the first in column %d; puncture at least %d fewer",
			errUndetermined, len(u.Bits), u.Bits[0], u.Missing)
	}
	return err
}

var errUndetermined = errors.New("the bits that are sent do not determine the message")
