package text

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// This file brings a line of any language to a common form: without comments
// or marks of continuation, and with brackets round its lists.

// respellings turn the spelling of one language into that of most. The hint
// spares other lines the pattern. A list that opens without a bracket has an end mark.
var respellings = []struct {
	hint    string
	pattern *regexp.Regexp
	usual   string
	endMark byte
}{
	{"/", regexp.MustCompile(`(?i)^\s*data\s+(\w+)\s*/`), "$1 = (", '/'},               // Fortran
	{"<<", regexp.MustCompile(`^\s*(\w+)\s*<<(\s*-?\d+\s*,)`), "$1 = ($2", ';'},        // Eigen
	{"__", regexp.MustCompile(`__attribute__\s*\(\((?:[^()]|\([^()]*\))*\)\)`), "", 0}, // GCC
	{"'", regexp.MustCompile(`([(,]\s*)'([01])'`), "$1$2", 0},                          // VHDL's bits
	{";", regexp.MustCompile(`([=(]\s*)['"]([-\d ,]+;[-\d ,;]+)['"]`), "$1[$2]", 0},    // NumPy's and IT++'s strings
}

var listMacro = regexp.MustCompile(`^#\s*define\s+(\w+)\s+\{`)

// respell applies the respellings to a line without comments.
func (l *Lexer) respell() {
	if l.endMark == '/' && !l.Carried && len(l.Rest) > 5 && hasPrefix(l.Rest, "     ") {
		l.Rest = l.Rest[6:] // Fortran's fixed form carries a line on with any mark in column 6
	}
	program := len(l.Rest) < 1<<16 && bytes.ContainsAny(l.Rest, "=(/<") // patterns would be slow on a large table
	for _, r := range respellings {
		if program && bytes.Contains(l.Rest, []byte(r.hint)) && r.pattern.Match(l.Rest) {
			l.Rest, l.endMark = r.pattern.ReplaceAll(l.Rest, []byte(r.usual)), max(l.endMark, r.endMark)
		}
	}
	if i := bytes.IndexByte(l.Rest, l.endMark); i >= 0 && l.endMark != 0 {
		l.Rest, l.endMark = slices.Concat(l.Rest[:i], []byte(");"), l.Rest[i+1:]), 0
	}
}

// dropComments removes the block comments of C, MATLAB and Julia, and the comment that ends the line.
func (l *Lexer) dropComments() {
	line := l.Rest
	if hasPrefix(line, "#") {
		line = listMacro.ReplaceAll(line, []byte("$1 = {"))
	}
	if l.Rest = nil; l.closer == "" && string(bytes.TrimSpace(line)) == "%{" {
		l.closer = "%}"
	} else if l.closer == "" && string(bytes.TrimSpace(line)) == "#=" {
		l.closer = "=#"
	}
	for {
		if l.closer != "" {
			var closed bool
			if _, line, closed = bytes.Cut(line, []byte(l.closer)); !closed {
				return
			}
			l.closer = ""
		}
		i := commentStart(line)
		if hasPrefix(line[i:], "/*") {
			l.Rest, line, l.closer = append(append(l.Rest, line[:i]...), ' '), line[i+2:], "*/"
			continue
		}
		if l.Comment = line[i:]; l.Rest == nil {
			l.Rest = line[:i]
		} else {
			l.Rest = append(l.Rest, line[:i]...)
		}
		return
	}
}

// isFortranComment reports whether the ! at line[i] is followed by words, and cannot be an operator or a mistyped 1.
func isFortranComment(line []byte, i int) bool {
	after := line[i+1 : min(len(line), i+32)]
	return endsIn(line[:i], ",&/)]") && !hasPrefix(after, "=") && slices.ContainsFunc(after, isLetter)
}

// isVHDLComment reports whether the -- at line[i] follows a list or starts words or a list, and so is no zero block or rule.
func isVHDLComment(line []byte, i int) bool {
	after := bytes.TrimLeft(line[i+2:], " \t")
	return len(after) > 0 && (after[0] == '(' || isLetter(after[0]) && line[i+2] == ' ') || bytes.HasSuffix(bytes.TrimRight(line[:i], " \t,;"), []byte(")"))
}

// endsIn reports whether b, blanks aside, is empty or ends in one of chars.
func endsIn(b []byte, chars string) bool {
	b = bytes.TrimRight(b, " \t")
	return len(b) == 0 || strings.IndexByte(chars, b[len(b)-1]) >= 0
}

// commentStart returns where the first comment of a line starts, or its length.
// After =, : or the start of a call the line is program text, whose strings hide what they hold.
func commentStart(line []byte) int {
	program := false
	for i := 0; i < len(line); i++ {
		switch c, b := line[i], line[i:]; {
		case c == '=' || c == ':' || c == '(' && i > 0 && isLetter(line[i-1]):
			program = true
		case c == '"', c == '\'' && endsIn(line[:i], "=(,:[{") && !hasPrefix(b, "'{"):
			if n := bytes.IndexByte(b[1:], c) + 1; n > 0 && (program || hasPrefix(b[n:], `":`)) {
				i += n
			}
		case c > '/' && c != '`' || c == ' ' || c == ',':
		case StartsComment(b), hasPrefix(b, "/*"),
			c == '!' && isFortranComment(line, i),
			hasPrefix(b, "--") && isVHDLComment(line, i):
			if cell, _ := FailedCell(b); cell == nil {
				return i
			}
			i++
		}
	}
	return len(line)
}

// dropContinuation removes the marks that carry a statement on. Only MATLAB's carries on a row too.
func (l *Lexer) dropContinuation() {
	line := bytes.TrimRight(l.Rest, " \t")
	if len(line) > 0 {
		l.Carried = endsIn(line, `&\`)
	}
	if before, ok := bytes.CutSuffix(line, []byte("...")); ok && len(bytes.TrimSpace(before)) > 0 {
		l.Rest, l.Continued = before, !bytes.HasSuffix(bytes.TrimSpace(before), []byte(";"))
	} else if n := len(line) - 1; n >= 0 && (line[n] == '\\' || line[n] == '&' && bytes.ContainsAny(line, ",/[(")) {
		l.Rest = line[:n]
	}
	if after, ok := bytes.CutPrefix(bytes.TrimLeft(l.Rest, " \t"), []byte("&")); ok && !hasPrefix(after, "[") && bytes.ContainsAny(after, ",/])") {
		l.Rest = after
	}
}

// OperatorComment returns the first comment of decoded text that hides a table or
// an unmatched bracket, and whose // or % stands where Python's operator could.
func OperatorComment(decoded []byte) (comment []byte, line int) {
	for l := (Lexer{Unread: decoded}); l.NextLine(); {
		code := bytes.TrimRight(l.Rest, " \t")
		if len(code) == 0 || !hasPrefix(l.Comment, "//") && !hasPrefix(l.Comment, "%") {
			continue
		}
		last, open := code[len(code)-1], 0
		for _, c := range l.Comment {
			switch punctuation[c] {
			case Open:
				open++
			case Close:
				open--
			}
		}
		afterOperand := isLetter(last) || isDigit(last) || endsIn(code, "_)]")
		if afterOperand && (open != 0 || bytes.Contains(l.Comment, []byte("[["))) {
			return l.Comment, l.Line
		}
	}
	return nil, 0
}
