package literal

import (
	"bytes"
	"regexp"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

const maxDepth = 8

// A shape says what the brackets of a literal mean. It is zero for bare lines.
type shape struct {
	RowDepth    int  // where the numbers of a row stand, from 1; brackets inside a row make a cell
	Nested      bool // there are inner brackets
	Spare       bool // a level of square brackets beyond the second holds only one list each time
	CommaJoined bool // it is like [[…], […]]
}

// A group is what one pass learns of a pair of brackets. Level 1 is the outermost list.
type group struct {
	opener   byte
	end      text.Lexer // before the closing bracket
	fault    error
	codeLine int // a directive such as #if

	numbers, words int
	bitRuns, bits  int  // the numbers such as 0110100, which may be whole rows, and their digits
	keyed          bool // it has = or a key, so it is program text or a record, and the pass stopped there

	deepest, shallowest int                // the last level that opens, and the first that holds a number or word
	lists, members      [maxDepth + 2]int  // of each level
	branches            [maxDepth + 2]bool // some list of the level has several members

	runs        int // the lines and semicolons that part the members of level 1
	semicolons  bool
	listCommas  bool // a comma follows an inner list
	squareInner bool // level 2 opens with [
	innerRows   bool // an inner list has several lines, or semicolons
	noShifts    bool // an innermost list repeats a number, or goes on after a negative one
}

var conditional = regexp.MustCompile(`^#\s*(if|ifdef|ifndef|elif|else|include)\b`)

// scanGroup moves lx, which has just passed opener, past the bracket that closes it.
func scanGroup(lx *text.Lexer, opener byte) *group {
	g := &group{opener: opener, deepest: 1, shallowest: maxDepth + 1, end: *lx}
	fail := func(format string, args ...any) {
		if g.fault == nil {
			g.fault = request.ErrorAt(lx.Line, format, args...)
		}
	}
	var members [maxDepth + 2]int // of the lists that are open
	var last text.Token           // of those that are no marks
	var word []byte
	open, newRun := []byte{opener}, true
	g.lists[1] = 1
	for len(open) > 0 {
		depth, rest := len(open), lx.Rest
		t := lx.Next()
		switch {
		case t.Kind == text.End:
			if g.codeLine == 0 && len(lx.Comment) > 0 && conditional.Match(lx.Comment[:min(len(lx.Comment), 16)]) {
				g.codeLine = lx.Line
			}
			if newRun = newRun || !lx.Continued; !lx.NextLine() {
				fail("%w", ErrNeverClosed)
				return g
			}
			continue
		case t.Kind == text.Mark:
			newRun = newRun || t.Text[0] == ';'
			g.semicolons = g.semicolons || t.Text[0] == ';'
			g.listCommas = g.listCommas || t.Text[0] == ',' && last.Kind == text.Close
			continue
		case t.Kind == text.Close:
			if open[depth-1] != byte(t.Value) {
				fail("%s: %w", request.Quote(t.Text), ErrNeverOpened)
			}
			if open, last, newRun = open[:depth-1], t, false; depth == 1 {
				g.end, g.end.Rest = *lx, rest
			}
			continue
		case t.Kind == text.Open && depth == maxDepth:
			fail("the brackets are nested more than %d deep, which is the limit", maxDepth)
			return g
		case t.Kind == text.Open:
			open, members[depth+1], g.deepest = append(open, byte(t.Value)), 0, max(g.deepest, depth+1)
			if g.lists[depth+1]++; depth == 1 {
				g.squareInner = t.Value == '['
			}
		case t.Kind == text.Number:
			g.numbers, g.shallowest = g.numbers+1, min(g.shallowest, depth)
			if len(t.Text) > 3 && len(bytes.Trim(t.Text, "01")) == 0 {
				g.bitRuns, g.bits, t.Err = g.bitRuns+1, g.bits+len(t.Text), nil
			}
			g.noShifts = g.noShifts || last.Kind == text.Number && t.Value >= 0 && (last.Value < 0 || last.Value == t.Value)
		case bytes.IndexByte(t.Text, '=') >= 0 || bytes.HasSuffix(t.Text, []byte(":")) || bytes.HasPrefix(t.Text, []byte(":")):
			g.keyed = true
			return g
		case string(t.Text) != "...":
			if g.shallowest = min(g.shallowest, depth); !bytes.Equal(t.Text, word) { // one name may stand for all zero blocks
				g.words, word = g.words+1, t.Text
			}
		}
		if t.Err != nil && g.fault == nil {
			g.fault = ErrBadToken(lx.Line, t)
		}
		if newRun && depth == 1 {
			g.runs++
		}
		g.innerRows = g.innerRows || newRun && depth > 1 && members[depth] > 0
		members[depth], g.members[depth] = members[depth]+1, g.members[depth]+1
		g.branches[depth], last, newRun = g.branches[depth] || members[depth] > 1, t, false
	}
	return g
}

// ErrBadToken refuses a token that stands among numbers and has no value.
func ErrBadToken(line int, t text.Token) error {
	if t.Err == text.ErrRadix {
		return request.ErrorAt(line, "%s %w; %s", request.Quote(t.Text), t.Err, WayOut)
	}
	return request.ErrorAt(line, "%s %w; write a number there, or put # before it if it starts a comment", request.Quote(t.Text), t.Err)
}

// rowLevel returns the level that holds the rows, and how many levels of lists
// branch. One that never has more than one member is only wrapping, as in the
// double braces of std::array.
func (g *group) rowLevel() (level, branching int) {
	for i := 1; i < g.deepest; i++ {
		if g.branches[i] {
			if branching++; branching == 2 {
				level = i
			}
		}
	}
	switch {
	case g.opener == '{' && g.squareInner && g.deepest == 2 && !g.innerRows && (g.shallowest == 1 || 1 < g.runs && g.runs < g.lists[2]):
		return 1, branching // a MATLAB cell array: {3, [1 2]; [], 0}
	case branching > 1:
		return level, branching
	case g.shallowest < g.deepest:
		return max(g.shallowest, 2), branching
	}
	return g.deepest, branching
}

// isContainer reports whether g is no literal, but may hold some: it is program
// text, a record with a table among its fields, or a stack of tables.
func (g *group) isContainer() bool {
	level, branching := g.rowLevel()
	stack := branching > 2 || branching == 2 && g.shallowest == g.deepest && g.noShifts && g.numbers > 2*g.lists[g.deepest] ||
		g.opener == '{' && g.squareInner && g.innerRows
	return g.keyed || g.words > g.numbers || stack || g.shallowest < level && (g.deepest > 2 || g.innerRows)
}

// plan returns the shape and size of a group that is a literal.
func (g *group) plan() (s shape, rows, cells int, fault error) {
	level, branching := g.rowLevel()
	s = shape{RowDepth: level, Nested: g.deepest > 1, CommaJoined: g.opener == '[' && g.squareInner && g.listCommas}
	s.Spare = level > 2 && level == g.deepest && branching < 2 && g.opener == '['
	if rows, fault = g.lists[level], g.fault; level == 1 {
		rows = g.runs
	} else if g.semicolons && g.listCommas && fault == nil { // MATLAB's [[1 0; 0 1], [1 1; 0 1]]
		fault = request.ErrorAt(g.end.Line, SideBySide)
	}
	if g.bitRuns == rows && g.members[level] == rows {
		return s, rows, g.bits, fault
	} else if g.innerRows && rows == 1 {
		rows = 2 // at least: a program would take the lines for rows
	}
	return s, rows, g.members[level], fault
}

const SideBySide = "more follows a closing bracket, as if blocks stood side by side; write the matrix out row by row"
