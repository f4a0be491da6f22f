package literal

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// A binding is what the program text round a literal says of it.
type binding struct {
	bound      bool   // that text has been looked at
	Name       string // of the variable, or the keys that lead to it: codes.wifi
	Keyed      bool   // name is a key
	Member     bool   // it is only an item of the value that has the name, or an argument
	Slice      bool   // it is assigned to a part of a variable: H(1:2, :) = …
	calls      int    // that wrap it
	Cast       string // one of those that would change a negative entry, or any but 0 and 1
	Descending bool   // its declaration counts down, as [6:0] does
	Changed    error  // an operator or call that may change it

	Sizes   []int // as declared, outermost first; 0 for one that is left out or unknown
	Factors []int // of a single size that is written as a product: H[2*6]
}

// RowLength returns the declared length of the rows of a flat list, or 0.
func (l *Literal) RowLength() int {
	if l.RowDepth == 1 && !l.Nested && len(l.Sizes) == 2 {
		return l.Sizes[1]
	}
	return 0
}

// A scope is a bracket that is open in the text that is passed over.
type scope struct {
	opener byte
	name   string
	list   bool // it starts as a literal would
}

const (
	maxStatementBytes = 256
	maxScopes         = 64
	blanks            = " \t\n"
	mayChange         = "%s may change the matrix, and is not carried out; save the result, or delete that text"
)

func (f *finder) remember(piece []byte) {
	if f.statement = append(f.statement, piece[max(len(piece)-maxStatementBytes, 0):]...); len(f.statement) > 2*maxStatementBytes {
		f.statement = append(f.statement[:0], f.statement[len(f.statement)-maxStatementBytes:]...)
	}
}

func (f *finder) endStatementLine() {
	if f.statement = append(bytes.TrimRight(f.statement, blanks), '\n'); f.lx.Continued {
		f.statement[len(f.statement)-1] = ' '
	}
}

func (f *finder) lastLine() []byte { return f.statement[bytes.LastIndexByte(f.statement, '\n')+1:] }

// endsIn reports whether the last character that was passed over, blanks aside, is one of chars.
func (f *finder) endsIn(chars string) bool {
	s := bytes.TrimRight(f.statement, blanks)
	return len(s) > 0 && strings.IndexByte(chars, s[len(s)-1]) >= 0
}

// opensCall reports whether the bracket holds the arguments of a function.
func (f *finder) opensCall(opener byte) bool {
	s := bytes.TrimSuffix(f.statement, []byte(" "))
	return opener == '(' && len(s) > 0 && (isNameByte(s[len(s)-1]) || s[len(s)-1] == '}') && !bytes.HasSuffix(s, []byte("return"))
}

// startsValue reports whether the bracket may start all that is assigned or returned.
func (f *finder) startsValue(opener byte) bool {
	return !f.opensCall(opener) && (f.endsIn("=:(") || len(bytes.TrimSpace(f.lastLine())) == 0)
}

// mayOpenLiteral reports whether a number comes first in the bracket just passed, or it is assigned.
func (f *finder) mayOpenLiteral(opener byte) bool {
	lx, depth := f.lx, 0
	for t := lx.Next(); t.Kind != text.Number; t = lx.Next() {
		if t.Kind == text.Open {
			depth++
		}
		if t.Kind == text.Word || t.Kind == text.Close || depth > maxDepth || t.Kind == text.End && !lx.NextLine() {
			return !f.opensCall(opener) && (f.endsIn("=") || depth > 0 && t.Kind == text.Close)
		}
	}
	return depth == 0 || !f.opensCall(opener)
}

func (f *finder) openScope(opener byte, list bool) {
	s := scope{opener: opener, list: list}
	if f.endsIn("=:") {
		s.name = f.bind(opener).Name
	} else if len(f.scopes) > 0 {
		s.name = f.scopes[len(f.scopes)-1].name
	}
	f.scopes = append(f.scopes[max(len(f.scopes)-maxScopes, 0):], s)
}

// closeScope closes the last bracket of its kind, since a % may have hidden the end of later ones.
func (f *finder) closeScope(opener byte) {
	for i, s := range slices.Backward(f.scopes) {
		if s.opener == opener {
			f.scopes = f.scopes[:i]
			return
		}
	}
}

// bindLines returns the binding of bare lines that start here.
func (f *finder) bindLines() binding {
	if n := len(f.scopes); n > 0 && (f.scopes[n-1].list || f.endsIn(",[{(")) {
		return binding{bound: true, Member: true, Name: f.scopes[n-1].name}
	}
	return binding{bound: true}
}

var (
	// wrapper matches a call, or the type of a literal in Go, Java or Julia.
	wrapper     = regexp.MustCompile(`(?:([A-Za-z_][\w.]*)(?:\{\w+\})? ?(\()\s*(GF\(2\),\s*)?|(?:\[\d*\])+\w+ ?|new \w+(?:\[\])+ ?|\b((?i:u?int|float|bool)\d*)|@[SM]Matrix ?)$`)
	assignment  = regexp.MustCompile(`(?:[-+*/^|&@~!]=|:=|=>?|<-|:)$`)
	unfinished  = regexp.MustCompile(`\w\s*=.*(?:[\w)\]'] *\.?[-+*/^|&@?]|\?.*:)$`) // an expression that waits for an operand
	declaration = regexp.MustCompile(`[\w>]\s+\w+\s*(\[[^\[\]]*\]\s*)*$`)           // int H[2][6], before C++'s braces
)

// bind reads the text before a literal's first bracket, from the inside out.
func (f *finder) bind(opener byte) binding {
	b, before := binding{bound: true}, string(f.statement)
	for !strings.ContainsAny(tail(strings.TrimRight(before, blanks), 1), "=:") {
		m := wrapper.FindStringSubmatch(tail(before, 64))
		if m == nil {
			break
		}
		before, b.calls = before[:len(before)-len(m[0])], b.calls+len(m[2])
		switch call := m[1][strings.LastIndexByte(m[1], '.')+1:] + m[4]; {
		case m[3] != "":
			b.Cast = "GF(2)"
		case call == "" || call == "return":
		case text.EffectOf(call) == text.Unknown:
			b.Changed = request.ErrorAt(f.lx.Line, mayChange, "the call of "+request.Quote(call))
		case text.EffectOf(call) > max(text.EffectOf(b.Cast), text.None):
			b.Cast = call
		}
	}
	var outer scope
	if n := len(f.scopes) - b.calls; n > 0 {
		outer = f.scopes[n-1]
	}
	trimmed := strings.TrimRight(before, blanks)
	line := strings.TrimSpace(before[strings.LastIndexByte(before, '\n')+1:])
	if above := trimmed[strings.LastIndexByte(trimmed, '\n')+1:]; unfinished.MatchString(above) {
		b.Changed = request.ErrorAt(f.lx.Line, mayChange, request.Quote(strings.TrimSpace(above)))
	}
	switch operator := assignment.FindString(tail(trimmed, 2)); {
	case len(operator) == 2 && operator[1] == '=' && operator[0] != ':':
		b.Changed = request.ErrorAt(f.lx.Line, mayChange, request.Quote(line))
		fallthrough
	case operator != "":
		b.readTarget(strings.TrimRight(strings.TrimSuffix(trimmed, operator), blanks+"="), opener, f.constants)
		if b.Keyed = operator == ":" && outer.opener == '{'; b.Keyed && outer.name != "" {
			b.Name = strings.TrimSuffix(tail(outer.name, maxStatementBytes)+"."+b.Name, ".")
		}
	case outer.opener != 0 && (outer.list || strings.ContainsAny(tail(trimmed, 1), ",[{(")):
		b.Name, b.Member = outer.name, true
	case opener == '{' && declaration.MatchString(line):
		b.readTarget(trimmed, opener, f.constants)
	case strings.Trim(line, `;,"| `) != "" && line != "return":
		b.Changed = request.ErrorAt(f.lx.Line, mayChange, request.Quote(line))
	}
	return b
}

func tail(s string, n int) string { return s[max(len(s)-n, 0):] }

func isNameByte(c byte) bool { return c == '_' || c-'0' < 10 || c|0x20-'a' < 26 }

var (
	// The names of "const H: Type", and of "type H[2][6]" or "code.H(1, :)".
	typedName = regexp.MustCompile(`^\s*(?:(?:pub|export|const|constant|static|let|mut|var|val)\s+)*([\w.]+)\s*(?::[^:]|::[\w{}, ]+$)`)
	// descending matches VHDL's or Verilog's falling range among the last two, which are the rows and columns.
	descending = regexp.MustCompile(`\bdownto\b|:\s*0\]\s*\w*\s*(?:\[[^\]]*\]\s*)?\w*$`)
	plainName  = regexp.MustCompile(`\b(\w[\w.]*)\s*((?:[\[({][^\[({]*[\])}]\s*)*)$`)
)

// readTarget reads what stands left of the = or the colon.
func (b *binding) readTarget(target string, opener byte, known *constants) {
	target = target[strings.LastIndexByte(target, '\n')+1:]
	if quote := tail(target, 1); quote == `"` || quote == "'" {
		b.Name = target[strings.LastIndex(target[:len(target)-1], quote)+1 : len(target)-1]
		return
	} else if m := typedName.FindStringSubmatch(target); m != nil && m[1] != "default" && m[1] != "else" {
		b.Name = m[1]
	} else if m := plainName.FindStringSubmatch(tail(target, 64)); m != nil {
		alone := strings.TrimSpace(target) == strings.TrimSpace(m[0])
		if b.Name, b.Slice = m[1], alone && strings.Contains(m[2], ":"); alone && opener != '{' {
			b.Name += strings.ReplaceAll(m[2], " ", "")
		}
	}
	b.Descending = descending.MatchString(target)
	for _, size := range declaredSizes(target, opener) {
		product := 1
		b.Factors = nil
		for factor := range strings.SplitSeq(size, "*") {
			x := known.value(strings.Trim(factor, " \t()"))
			b.Factors, product = append(b.Factors, x), int(min(int64(product)*int64(x), math.MaxInt32))
		}
		b.Sizes = append(b.Sizes, product)
	}
	for len(b.Sizes) > 2 && b.Sizes[0] == 1 {
		b.Sizes = b.Sizes[1:]
	}
}

var (
	// storage matches an argument, a method or a cast that only says how the entries are stored.
	storage = regexp.MustCompile(`^(?:(?:dtype|device|copy|requires_grad) ?= ?[\w.:'"]+|(?:np\.|numpy\.)?(?:u?int|float)\w*|` +
		`\.(?:astype|copy|to(?:array|dense|cs[rc]|coo)?|long|float)\([\w.:'"]*\)|as const\b)`)
	// chained matches a line that calls a method of the value above.
	chained = regexp.MustCompile(`^\s*\.\w+(?:\([^\n]|\)|[ \t]*(?:\n|$))`)
	// codeComment matches a comment that may be Python's % or //, or Mathematica's // f.
	codeComment = regexp.MustCompile(`^(%|//) *(\d+|[Zz]c?) *$|^// *(Transpose|Reverse|Inverse|RowReduce|NullSpace|(Array)?Flatten|Rotate(Left|Right)|Most|Rest|Sort) *(;|//|$)|^//.*#.*&`)
)

// readSuffix moves lx past the ends of the calls that wrap l, after which its statement or item must end.
func (l *Literal) readSuffix(lx *text.Lexer) (closed int) {
	for {
		lx.Rest = bytes.TrimLeft(lx.Rest, " \t")
		rest, inCall := lx.Rest[:min(len(lx.Rest), 64)], closed < l.calls
		switch argument := storage.Find(rest); {
		case len(rest) == 0 && (inCall || lx.Continued || lx.Carried || chained.Match(lx.Unread[:min(len(lx.Unread), 64)])) && lx.NextLine():
		case len(rest) == 0:
			if l.CodeLine == 0 && (l.calls > 0 || l.Nested) && codeComment.Match(lx.Comment[:min(len(lx.Comment), 64)]) {
				l.CodeLine = lx.Line
			}
			return closed
		case argument != nil && (inCall || rest[0] == '.' || rest[0] == 'a'):
			if lx.Rest = lx.Rest[len(argument):]; bytes.Contains(argument, []byte("bool")) {
				l.Cast = "bool"
			}
		case inCall && rest[0] == ')':
			closed++
			fallthrough
		case inCall && (rest[0] == ',' || rest[0] == ';'):
			lx.Rest = lx.Rest[1:]
		default:
			if l.Changed == nil && (inCall || strings.IndexByte(`;,)]}"`, rest[0]) < 0) && !l.Member {
				l.Changed = request.ErrorAt(lx.Line, mayChange, request.Quote(rest)+" after the closing bracket")
			}
			return closed
		}
	}
}

// earlierCode matches a branch, a loop or a function, or an assignment or call that
// ends before another statement starts. Imports and declarations are none of these.
var earlierCode = regexp.MustCompile(`(?m)(?:^|;)\s*(?:if|else|for|while|switch|case|def|function)\b|(?:=.*[^\s=(]|(?:^|;)\s*[\w.]+\(.*\))\s*[;\n]\s*\w`)

// FollowsCode reports whether statements that do something stand before l's own. Above bare lines, words are titles.
func (l *Literal) FollowsCode() bool {
	var before []byte
	for lx := l.above.Until(l.start); (l.RowDepth > 0 || l.Name != "") && lx.NextLine(); {
		before = append(append(before, lx.Rest...), '\n')
	}
	if len(l.Sizes) > 0 { // the constants for its sizes belong to its declaration
		before = definition.ReplaceAll(before, []byte(";"))
	}
	return earlierCode.Match(before)
}

// SetAgain returns the first later line that assigns to l's variable or to a part of it, or 0.
func (l *Literal) SetAgain() int { return l.laterLine(`%s\s*(?:[\[(].*[\])])?\s*[-+*^|&]?=[^=]`) }

// MakesH returns the first later line that computes a variable H from l's, or 0.
func (l *Literal) MakesH() int { return l.laterLine(`H\s*=.*\b%s\b`) }

// laterLine returns the first line after l with such a statement, in which %s stands for l's variable.
func (l *Literal) laterLine(statement string) int {
	name := l.Name[:strings.IndexAny(l.Name+"(", "([{")]
	pattern, err := regexp.Compile(`(?:^|[;:){])\s*` + fmt.Sprintf(statement, regexp.QuoteMeta(name)))
	for lx, more := l.After, name != "" && !l.Keyed && err == nil; more; more = lx.NextLine() {
		if bytes.Contains(lx.Rest, []byte(name)) && pattern.Match(lx.Rest) {
			return lx.Line
		}
	}
	return 0
}

var (
	cDeclarator = regexp.MustCompile(`\w\s*((?:\[[^\[\]]*\]\s*)+)\w*$`) // int H[2][6]
	cSize       = regexp.MustCompile(`\[([^\]]*)\]`)
	rustSize    = regexp.MustCompile(`;([^;\]\[]*)\]`) // [[u8; 6]; 2]
	arraySize   = regexp.MustCompile(`,([^,<>]*)>`)    // array<array<int, 6>, 2>
	definition  = regexp.MustCompile(`(?m)(?:#\s*define\s+(\w+)\s|(\w+)(?:\s*:\s*\w+)?\s*=)[ \t(]*(\d+)[ \t)uU]*(?:[;,]|/[/*]|$)`)
)

// declaredSizes returns the sizes in a declaration of C, C++ or Rust, outermost first.
func declaredSizes(target string, opener byte) (sizes []string) {
	if !strings.ContainsAny(target, "]>") {
		return nil
	}
	pattern := rustSize
	if match := cDeclarator.FindStringSubmatch(target); match != nil && opener == '{' {
		pattern, target = cSize, match[1]
	} else if strings.Contains(target, "array<") && !strings.Contains(target, "vector<") {
		pattern = arraySize
	}
	for _, match := range pattern.FindAllStringSubmatch(target, maxDepth) {
		sizes = append(sizes, match[1])
	}
	if pattern != cSize {
		slices.Reverse(sizes)
	}
	return sizes
}

// constants are the names that the start of a text defines as numbers.
type constants struct {
	text   []byte
	digits map[string][]string
}

// value returns that of a number, or of a name that is defined once, or else 0.
func (c *constants) value(name string) int {
	if c.digits == nil && strings.Trim(name, "0123456789") != "" {
		c.digits = map[string][]string{}
		for _, m := range definition.FindAllStringSubmatch(string(c.text[:min(len(c.text), 1<<16)]), -1) {
			c.digits[m[1]+m[2]] = append(c.digits[m[1]+m[2]], m[3])
		}
	}
	if len(c.digits[name]) == 1 {
		name = c.digits[name][0]
	}
	if x, err := strconv.ParseUint(name, 10, 31); err == nil {
		return int(x)
	}
	return 0
}
