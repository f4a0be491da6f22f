package schedule

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/schedule/internal/lower"
)

// omitted is the columns that are not sent. Once checked, each list is rising.
type omitted struct {
	shortened, punctured []int

	// order is the columns as they are sent. Once checked, it is nil if that is each of
	// the others once, in rising order.
	order []int
}

func (o omitted) count() int { return len(o.shortened) + len(o.punctured) }

func (o omitted) isShortened(bit int) bool {
	_, found := slices.BinarySearch(o.shortened, bit)
	return found
}

// check sorts the lists, and refuses those that do not fit a code of n columns.
func (o omitted) check(n int) error {
	if err := cmp.Or(sortColumns(o.shortened, n, "shortened"), sortColumns(o.punctured, n, "punctured")); err != nil {
		return err
	}
	if at := slices.IndexFunc(o.punctured, o.isShortened); at >= 0 {
		return fmt.Errorf("column %d is both shortened and punctured", o.punctured[at])
	}
	if o.count() == n {
		return fmt.Errorf("all %d columns are shortened or punctured, so nothing is left to send", n)
	}
	return nil
}

// punctureUnlisted applies the order that was given to [Send], after check.
func (o *omitted) punctureUnlisted(n int) error {
	covered := indexes.Set(n, o.shortened) // by Shorten or Send
	for _, bit := range o.order {
		if bit < 0 || bit >= n {
			return fmt.Errorf("sent bit %d is not a column; columns run from 0 to %d", bit, n-1)
		}
		if _, punctured := slices.BinarySearch(o.punctured, bit); punctured {
			return fmt.Errorf("column %d is both sent and punctured", bit)
		}
		covered[bit] = true
	}
	o.punctured = indexes.Where[int](covered, false)
	o.order = slices.DeleteFunc(o.order, o.isShortened)
	if len(o.order) == n-o.count() && slices.IsSorted(o.order) {
		o.order = nil
	}
	return o.check(n)
}

func sortColumns(columns []int, n int, what string) error {
	slices.Sort(columns)
	for i, bit := range columns {
		if bit < 0 || bit >= n {
			return fmt.Errorf("%s bit %d is not a column; columns run from 0 to %d", what, bit, n-1)
		}
		if i > 0 && columns[i-1] == bit {
			return fmt.Errorf("column %d is %s twice", bit, what)
		}
	}
	return nil
}

// shorten returns a copy of message without the shortened columns, which must all be in it.
func (o omitted) shorten(message []int, n int) ([]int, error) {
	isMessage := indexes.Set(n, message)
	for _, bit := range o.shortened {
		if !isMessage[bit] {
			return nil, fmt.Errorf("shortened column %d is a parity bit; only message bits can be shortened", bit)
		}
	}
	if len(o.shortened) == len(message) {
		return nil, fmt.Errorf("all %d message bits are shortened, so nothing is left to encode", len(message))
	}
	return slices.DeleteFunc(slices.Clone(message), o.isShortened), nil
}

// encoderRoles says what an encoder does with each of n columns.
func (o omitted) encoderRoles(message []int, n int) []lower.Role {
	roles := slices.Repeat([]lower.Role{lower.Output}, n)
	for _, bit := range o.shortened {
		roles[bit] = lower.Zero
	}
	for _, bit := range o.punctured {
		roles[bit] = lower.Hidden
	}
	for _, bit := range message {
		roles[bit] = lower.Input
	}
	return roles
}
