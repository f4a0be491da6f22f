package rateflags

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/internal/text"
)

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

// checkInside refuses ranges that go past n columns.
func checkInside(ranges []columnRange, n int) error {
	for _, r := range ranges {
		if r.last >= n {
			return fmt.Errorf("%v is outside the code: its columns run from 0 to %d", r, n-1)
		}
	}
	return nil
}

// checkDisjoint sorts ranges, and refuses any that overlap.
func checkDisjoint(ranges []columnRange) error {
	slices.SortStableFunc(ranges, func(a, b columnRange) int { return cmp.Compare(a.first, b.first) })
	for i := 1; i < len(ranges); i++ {
		if ranges[i-1].last >= ranges[i].first {
			return fmt.Errorf("%v and %v overlap at column %d", ranges[i-1], ranges[i], ranges[i].first)
		}
	}
	return nil
}

// maxExtraBits bounds how much longer than the code --send may make a word, since a
// short argument can name a great many bits.
const maxExtraBits = 1 << 22

func checkLength(ranges []columnRange, n int) error {
	var bits int64
	for _, r := range ranges {
		bits += int64(r.last-r.first) + 1
	}
	if most := int64(n) + maxExtraBits; bits > most {
		return fmt.Errorf("--send lists %d bits; a word of this code may have at most %d", bits, most)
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
