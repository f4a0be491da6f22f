package matrixio

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/arrays"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
)

// A candidate is a literal or an array, as far as choosing among them goes.
type candidate struct {
	index  int
	name   string
	about  string // "3×6", or what it is if no matrix
	likely bool   // its shape is that of a code
	member bool   // it is inside a struct, a cell array or an object
	check  func() error
}

func (c candidate) String() string { return fmt.Sprintf("%s (%s)", request.Quote(c.name), c.about) }

func filter(all []candidate, keep func(candidate) bool) []candidate {
	return slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return !keep(c) })
}

func isLikely(c candidate) bool { return c.likely }

// list names the candidates, the likely ones first if they are too many.
func list(all []candidate) string {
	const most = 12
	if len(all) > most {
		all = slices.Concat(filter(all, isLikely), filter(all, func(c candidate) bool { return !c.likely }))
	}
	var names []string
	for _, c := range all[:min(len(all), most)] {
		names = append(names, c.String())
	}
	if len(all) > most {
		names = append(names, fmt.Sprintf("and %d more", len(all)-most))
	}
	return strings.Join(names, ", ")
}

// chooseArray returns the array that was asked for, or else the only one that could be a code.
func chooseArray(rq *request.Request, held []arrays.Array) (chosen candidate, err error) {
	var all []candidate
	for i, a := range held {
		held[i].Read = sync.OnceValues(a.Read) // since it may be read to be checked
		all = append(all, candidate{index: i, name: a.Name, member: a.Member, about: cmp.Or(a.Unusable, fmt.Sprintf("%d×%d", a.Rows, a.Columns)),
			likely: a.Unusable == "" && a.Rows > 1 && a.Columns > 1,
			check:  func() error { _, err := held[i].Read(); return err }})
	}
	switch {
	case len(all) == 0:
		return chosen, errors.New("the file holds no variables; it may be truncated, so copy or save it again")
	case rq.Variable != "":
		return chooseNamed(rq, all)
	case len(all) == 1:
		return all[0], nil
	case !slices.ContainsFunc(all, isLikely):
		return chosen, fmt.Errorf("no variable is a matrix of several rows and columns: there are %s; choose one with %s", list(all), rq.Option(request.OptionVariable))
	}
	if chosen, err = chooseOnly(rq, filter(all, isLikely)); err == nil {
		rq.Notef("read variable %v, the only one of %d that could be the matrix", chosen, len(all))
	}
	return chosen, err
}

// chooseLiteral is chooseArray for the literals of decoded text.
func chooseLiteral(rq *request.Request, decoded []byte) (*literal.Literal, error) {
	found, err := literal.Find(decoded)
	if err != nil {
		return nil, err
	}
	all := literalCandidates(found)
	chosen, masks := all[0], slices.IndexFunc(found, func(l *literal.Literal) bool { return errors.Is(l.Fault, text.ErrRadix) })
	switch {
	case rq.Variable != "":
		chosen, err = chooseNamed(rq, all)
	case len(all) == 1 && !found[0].Member && !found[0].Followed:
	case slices.ContainsFunc(found, (*literal.Literal).IsTable):
		if chosen, err = chooseOnly(rq, filter(all, isLikely)); err == nil && found[chosen.index].Member {
			err = fmt.Errorf("the table %v is only one item of a larger value; if it is the whole matrix, use %s", chosen, rq.OptionWith(request.OptionVariable, chosen.name))
		}
	case masks >= 0:
		err = found[masks].Fault
	case json.Valid(decoded):
		err = fmt.Errorf("this JSON has no table of several rows, only the flat lists %s; %s", list(all), literal.WayOut)
	default:
		err = fmt.Errorf("the file has no table of several rows and columns, only %s; %s", list(all), literal.WayOut)
	}
	if err != nil {
		return nil, err
	}
	l := found[chosen.index]
	rq.NoteIf(len(all) > 1 || l.Followed || l.FollowsCode(), "read %v and passed over the rest of the file; any code in it is not run, and may change the matrix", chosen)
	if line := l.SetAgain(); line != 0 {
		rq.Notef("line %d assigns to the same variable again, which was not carried out", line)
	} else if line := l.MakesH(); line != 0 && rq.Lift == 0 && rq.Length == 0 && rq.Format == "" {
		rq.Notef("line %d makes H from this table, but the table itself was read as the whole matrix", line)
	}
	rq.NoteIf(l.Slice, "line %d sets only a part of its variable, and that part was read as the whole matrix", l.Line)
	table.NoteGenerator(rq, l.Name)
	return l, chosen.check()
}

// literalCandidates numbers the literals that share a name, as H@1 and H@2. A
// single row is a rival to a table if it may be a piece of it, or a larger table laid flat.
func literalCandidates(found []*literal.Literal) (all []candidate) {
	count, seen := map[string]int{}, map[string]int{}
	largest := &literal.Literal{Rows: 1}
	for _, l := range found {
		if count[l.Name]++; l.IsTable() && l.Cells > largest.Cells {
			largest = l
		}
	}
	for i, l := range found {
		c := candidate{index: i, name: cmp.Or(l.Name, "table"), member: l.Keyed, check: func() error { return cmp.Or(l.Changed, l.Fault) }}
		if seen[l.Name]++; count[l.Name] > 1 || l.Member && l.Name != "" {
			c.name += fmt.Sprint("@", seen[l.Name])
		}
		if c.about = fmt.Sprintf("%d rows, line %d", l.Rows, l.Line); l.Rows > 0 && l.Cells%l.Rows == 0 {
			c.about = fmt.Sprintf("%d×%d, line %d", l.Rows, l.Cells/l.Rows, l.Line)
		}
		apart := largest.Name != "" && largest.RowDepth > 0 && (l.Line < largest.Line-2 || l.Line > largest.After.Line+2)
		piece := !l.Member && (l.Name == "" && !apart || l.Slice) && (l.Cells > 2 || l.Cells*largest.Rows == largest.Cells)
		c.likely = l.IsTable() || piece || l.Cells > largest.Cells
		all = append(all, c)
	}
	return all
}

func chooseNamed(rq *request.Request, all []candidate) (candidate, error) {
	name, option := rq.Variable, rq.Option(request.OptionVariable)
	same := filter(all, func(c candidate) bool { return c.name == name })
	inside := filter(all, func(c candidate) bool {
		rest, ok := strings.CutPrefix(c.name, name)
		return ok && rest != "" && strings.Contains(".({[@", rest[:1])
	})
	members := filter(all, func(c candidate) bool { return strings.HasSuffix(c.name, "."+name) })
	switch {
	case len(inside) > 0 && (len(same) == 0 || !same[len(same)-1].likely):
		return candidate{}, fmt.Errorf("variable %s is not one matrix; give %s one of its members: %s", request.Quote(name), option, list(inside))
	case len(same) > 1: // as on loading, a later one replaces an earlier
		rq.Notef("the file defines %s %d times, and the last was read; to read another, save it alone", request.Quote(name), len(same))
		fallthrough
	case len(same) == 1:
		return same[len(same)-1], nil
	case len(members) == 1:
		rq.Notef("there is no variable %s, so the only member of that name was read: %v", request.Quote(name), members[0])
		return members[0], nil
	}
	return candidate{}, fmt.Errorf("there is no variable %s; give %s one of %s", request.Quote(name), option, list(all))
}

// chooseOnly returns the one of the likely candidates that has no rival. A table
// of results, with its fractions, is none. Among variables names decide nothing,
// as H may stand beside H2 or Hx, but no member is a rival to a variable H.
func chooseOnly(rq *request.Request, likely []candidate) (candidate, error) {
	members := filter(likely, func(c candidate) bool { return c.member })
	likely = slices.Concat(filter(likely, func(c candidate) bool { return !c.member }), members)
	var chosen *candidate
	for i, c := range likely {
		challenger := c.member && chosen != nil && !chosen.member
		if challenger && chosen.name == "H" {
			rq.Notef("%s gave way to the variable \"H\"; %s chooses a member", list(members), rq.Option(request.OptionVariable))
			break
		}
		if err := c.check(); errors.Is(err, text.ErrFraction) && len(likely) > 1 || err != nil && challenger {
			continue
		}
		if chosen != nil {
			return c, fmt.Errorf("several variables or tables could be the matrix: %s; choose one with %s", list(likely), rq.Option(request.OptionVariable))
		}
		chosen = &likely[i]
	}
	if chosen == nil {
		return candidate{}, fmt.Errorf("each of %s holds fractions or NaN; save a matrix of 0s and 1s, or choose one with %s", list(likely), rq.Option(request.OptionVariable))
	}
	return *chosen, nil
}
