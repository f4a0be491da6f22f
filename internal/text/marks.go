package text

import (
	"bytes"
	"regexp"
	"strconv"
	"unicode"
)

// Characters that take no room in an editor.
const (
	ByteOrderMark  = '\ufeff'
	zeroWidthSpace = '\u200b'
	endOfDOSFile   = '\x1a'
)

// IsBlank reports whether r shows as space, or as nothing at all.
func IsBlank(r rune) bool {
	return unicode.IsSpace(r) || r == ByteOrderMark || r == zeroWidthSpace || r == endOfDOSFile
}

// StartsComment reports whether b starts with a mark that makes the rest of its
// line a comment: #, %, // or Markdown's fence. Ask [FailedCell] first.
func StartsComment(b []byte) bool {
	return len(b) > 0 && (b[0] == '#' || b[0] == '%' || hasPrefix(b, "//") || hasPrefix(b, "```"))
}

var failedCell = regexp.MustCompile(`^(#N/?[ADV]|#[\p{Lu}/0]{2,12}[!?])(?:([,;\t"]| +[-\d])| *(?:[\r\n]|$))`)

// FailedCell returns the #N/A, #DIV/0! or #WERT! that b starts with, or nil. A
// spreadsheet writes these for a formula that failed. Taken for a comment, one
// would hide the rest of its row. more tells whether other cells follow it.
func FailedCell(b []byte) (cell []byte, more bool) {
	if len(b) < 2 || b[0] != '#' || b[1] == ' ' {
		return nil, false
	}
	match := failedCell.FindSubmatch(b[:min(len(b), 64)])
	if match == nil {
		return nil, false
	}
	return match[1], match[2] != nil
}

// Truth returns 1 for "true" and 0 for "false", in any case.
func Truth(token []byte) (bit byte, ok bool) {
	if bytes.EqualFold(token, []byte("true")) {
		return 1, true
	}
	return 0, bytes.EqualFold(token, []byte("false"))
}

// Quote makes a piece of someone's text safe for a message, and cuts it to at
// most so many bytes.
func Quote[T string | []byte](piece T, most int) string {
	if len(piece) > most {
		return strconv.Quote(string(piece[:most]) + "…")
	}
	return strconv.Quote(string(piece))
}

// An Effect is what a call or a type does to the array that it wraps.
type Effect uint8

const (
	Unknown  Effect = iota
	None            // it leaves whole numbers as they are
	Unsigned        // and those that are not negative
	Boolean         // and only 0s and 1s
)

var effects = [...]*regexp.Regexp{
	None: regexp.MustCompile(`^((as)?(array|matrix)|mat|(Sparse)?Matrix|DataFrame|freeze|(as_)?tensor|(Long|Int|Float)?Tensor|constant|` +
		`(csr|csc|coo|lil|dok)_(matrix|array)|sparse|full|double|single|(?i:int|float)\d*)$`),
	Unsigned: regexp.MustCompile(`^(?i:uint)\d*$`),
	Boolean:  regexp.MustCompile(`^(logical|bool(ean)?|Bool|Bit(Matrix|Array)|gf|GF(2|\(2\))?)$`),
}

// EffectOf returns the effect of a call, by the last part of its name.
func EffectOf(call string) Effect {
	for effect := None; effect <= Boolean; effect++ {
		if effects[effect].MatchString(call) {
			return effect
		}
	}
	return Unknown
}
