package dialect

import (
	"cmp"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/literal"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// Positions returns the distinct column numbers that a text lists, or that follow its alist.
func Positions(rq *request.Request, decoded []byte) ([]int, error) {
	found, err := literal.Find(decoded)
	if err != nil {
		return nil, err
	}
	l, src := found[0], &table.Source{Literal: found[0]}
	if err := cmp.Or(l.Changed, l.Fault); err != nil {
		return nil, err
	} else if len(found) > 1 || l.Followed {
		return nil, request.ErrorAt(l.Line, "the file holds more than the list that starts here; keep the positions alone in a file")
	}
	if startsAsAlist(rq, src) {
		if _, err := readAlist(rq, src); err == nil && rq.Positions == nil {
			return nil, request.ErrorAt(0, "this is an alist, and no message positions follow its matrix; give a list of positions")
		} else if err == nil {
			return rq.Positions, nil
		}
	}
	t, err := table.Survey(l, *table.ScanLiteral(l))
	if err != nil {
		return nil, err
	} else if t.End.OctalLine != 0 {
		return nil, request.ErrorAt(t.End.OctalLine, table.MayBeOctal)
	}
	if err := cmp.Or(t.CheckTitles(len(t.First)), t.CheckDeclared(false)); err != nil {
		return nil, err
	}
	var f table.Frame
	if t.Rest.Width == 2 && t.Rest.RaggedLine == 0 {
		if f = t.CertainFrame(); f.Header && t.All.Layout.Lead == 0 { // a short first line, without pandas's empty corner
			f = table.Frame{}
		}
		if !f.Index && t.All.Rows > 2 && t.All.Numbered() {
			return nil, request.ErrorAt(t.All.Line, "the first column counts up, so it may be row numbers and not positions; write one position to a line")
		}
	}
	var list positionList
	for _, s := range t.Scan(f) {
		if err := list.add(s.Row[f.Skip():], tanner.MaxBits, s.Line); err != nil {
			return nil, err
		}
	}
	return list.positions, nil
}

// A positionList holds distinct column numbers.
type positionList struct {
	positions []int
	seen      []bool
}

func (l *positionList) has(p int32) bool { return int(p) < len(l.seen) && l.seen[p] }

// add appends positions, which must be new and below limit.
func (l *positionList) add(positions []int, limit, line int) error {
	for _, p := range positions {
		if p < 0 || p >= limit {
			return request.ErrorAt(line, "position %d is out of range; positions count from 0, and stay below %d", p, limit)
		} else if l.has(int32(p)) {
			return request.ErrorAt(line, "position %d is repeated; list each once, without thousands separators", p)
		}
		l.seen = append(l.seen, make([]bool, max(p+1-len(l.seen), 0))...)
		l.positions, l.seen[p] = append(l.positions, p), true
	}
	return nil
}
