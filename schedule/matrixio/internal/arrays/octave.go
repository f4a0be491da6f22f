package arrays

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/table"
)

// Octave's text format heads each variable with comments such as "# name: H"
// and "# type: sparse matrix". The members of a struct or cell array follow it
// and look the same, so only its count of them tells where they end.

// An octaveBlock is one variable.
type octaveBlock struct {
	name   string
	fields map[string]string // the later comments of its heading
	body   []byte
	line   int // the last of its heading

	// While its members are being named.
	field         string // if it only holds that field for each element of the struct array called name
	members, seen int
}

// octaveField splits a comment such as "# rows: 3".
func octaveField(line []byte) (key, value string, ok bool) {
	line = bytes.Trim(line, " \t\",;")
	if !hasPrefix(line, "#") && !hasPrefix(line, "%") {
		return "", "", false
	}
	before, after, ok := bytes.Cut(line[1:], []byte(":"))
	return string(bytes.Trim(before, " \t\",;")), string(bytes.Trim(after, " \t\",;")), ok
}

// octaveHeading asks for one of Octave's types, since "# name: my code" and "# type: regular" may be anyone's comments.
var octaveHeading = regexp.MustCompile(`(?m)^[ \t",;]*[#%][ \t",;]*name[ \t",;]*:.*\n[\s",;]*[#%][ \t",;]*type[ \t",;]*:(.*[ _])?[\t",;]*` +
	`(matrix|scalar|string|bool|struct|cell|range|handle|class)[ \t",;]*$`)

func octaveBlocks(text []byte) ([]*octaveBlock, error) {
	var blocks []*octaveBlock
	var b *octaveBlock
	inHeading := false
	for number := 1; len(text) > 0; number++ {
		line, rest, _ := bytes.Cut(text, []byte("\n"))
		switch key, value, ok := octaveField(line); {
		case ok && key == "name":
			if len(blocks) == request.MaxVariables {
				return nil, request.ErrorAt(number, "the file has more than %d variables, which is the limit; save H alone", request.MaxVariables)
			}
			if b != nil {
				b.body = b.body[:len(b.body)-len(text)]
			}
			b = &octaveBlock{name: value, fields: map[string]string{}, body: rest, line: number}
			blocks, inHeading = append(blocks, b), true
		case ok && inHeading:
			b.fields[key], b.body, b.line = value, rest, number
		case ok && key == "length" && b != nil: // a struct has it after its dimensions
			b.fields[key] = value
		case len(bytes.Trim(line, " \t,;")) > 0:
			inHeading = false
		}
		text = rest
	}
	return blocks, nil
}

func openOctave(rq *request.Request, text []byte) ([]Array, error) {
	blocks, err := octaveBlocks(text)
	if err != nil {
		return nil, err
	}
	var variables []Array
	var open []*octaveBlock
	for _, b := range blocks {
		for len(open) > 0 && open[len(open)-1].seen == open[len(open)-1].members {
			open = open[:len(open)-1]
		}
		member := len(open) > 0
		if member {
			open[len(open)-1].adopt(b)
		}
		if b.members = b.countMembers(); b.field == "" {
			variables = append(variables, octaveVariable(rq, b, member))
		}
		open = append(open, b)
	}
	if p := slices.IndexFunc(open, func(p *octaveBlock) bool { return p.seen < p.members }); p >= 0 {
		return nil, fmt.Errorf("%s has %d of its %d members, so the file is truncated; copy or save it again", request.Quote(open[p].name), open[p].seen, open[p].members)
	}
	return variables, nil
}

// adopt gives the next member its full name.
func (b *octaveBlock) adopt(child *octaveBlock) {
	switch b.seen++; {
	case b.kind() == "cell":
		child.name = memberName(b.name, b.field, b.seen-1, b.members)
	case b.kind() != "scalar struct" && child.kind() == "cell":
		child.name, child.field = b.name, child.name
	default:
		child.name = memberName(b.name, child.name, 0, 1)
	}
}

func (b *octaveBlock) kind() string { return strings.TrimPrefix(b.fields["type"], "global ") }

// countMembers returns how many of the following blocks stand directly inside b.
func (b *octaveBlock) countMembers() int {
	extents := []int{b.size("rows"), b.size("columns")}
	switch kind := b.kind(); {
	case kind == "cell" && b.fields["ndims"] != "":
		s := table.ScanLines(text.Lexer{Unread: b.body})
		s.Next()
		extents = s.Row
	case kind == "cell":
	case strings.HasSuffix(kind, "struct"), kind == "class", strings.HasSuffix(kind, "handle"):
		extents = []int{b.size("length")}
	default:
		return 0
	}
	count := int64(1)
	for _, extent := range extents {
		count = min(count*int64(max(extent, 0)), request.MaxVariables)
	}
	return int(count)
}

// size returns a number of the heading, or −1 if it is missing or no size.
func (b *octaveBlock) size(key string) int {
	x, err := text.ParseNumber([]byte(b.fields[key]))
	if err != nil || x < 0 {
		return -1
	}
	return x
}

func octaveVariable(rq *request.Request, b *octaveBlock, member bool) Array {
	v := Array{Name: b.name, Member: member, Rows: b.size("rows"), Columns: b.size("columns")}
	s := table.ScanLines(text.Lexer{Unread: b.body, Line: b.line})
	kind := b.kind()
	is := func(word string) bool { return strings.Contains(kind, word) }
	switch {
	case !is("matrix") || is("complex") || is("diagonal") || is("permutation"):
		v.Unusable = "of the type " + request.Quote(kind)
		return v
	case is("sparse"):
		v.Read = func() (*build.Builder, error) {
			return readEntries(rq, s, v.Rows, v.Columns, b.size("nnz"), 3, false)
		}
	case b.fields["ndims"] != "": // as for bool and integer matrices
		if b.size("ndims") != 2 {
			v.Unusable = "not two-dimensional"
			return v
		}
		if s.Next() && len(s.Row) == 2 {
			v.Rows, v.Columns = s.Row[0], s.Row[1]
		}
		v.Read = func() (*build.Builder, error) { return readColumns(rq, s, v.Rows, v.Columns, false) }
	default:
		v.Read = func() (*build.Builder, error) {
			b := build.New(rq, v.Rows, v.Columns, rq.Lift, s.Lexer.Line)
			s.ReadRows(b)
			return finishAtEnd(b, s)
		}
	}
	if v.Rows < 0 || v.Columns < 0 || is("sparse") && b.size("nnz") < 0 {
		v.Read = func() (*build.Builder, error) {
			return nil, request.ErrorAt(b.line, "the heading's size is missing, or past the limit of %d rows and %d columns; save the file again", rq.Max.Rows, rq.Max.Columns)
		}
		v.Rows, v.Columns = max(v.Rows, 2), max(v.Columns, 2) // it may be the matrix
	}
	return v
}
