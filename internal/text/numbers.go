package text

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// NoValue stands for NaN. No number in a file is so low.
const NoValue = math.MinInt32

// The errors of [ParseNumber]. Each completes a sentence that starts with the token.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrFraction  = errors.New("is not a whole number")
	ErrRadix     = errors.New("is in hexadecimal or binary notation, which is not read")
	errHuge      = fmt.Errorf("is past the limit of %d for any number", math.MaxInt32)
)

var (
	nanNames  = []string{"nan", "np.nan", "numpy.nan", "math.nan", "None", "null"}
	asGoFloat = strings.NewReplacer(",", ".", "d", "e", "D", "e")
	typed     = regexp.MustCompile(`^(-?)(?:\d*'s?[dD](\d+)|1?'b([01])|([\d.]+)(?:[uU]?[lL]{0,2}|f|_?[iu](?:8|16|32|64|size)))$`)
	radix     = regexp.MustCompile(`^-?(?:0[xXbB]|\d*'s?[hHbB])[[:xdigit:]_]+[uUlL]*$`)
)

// Whole returns x as an int that fits in 32 bits.
func Whole(x float64) (int, error) {
	switch {
	case x != math.Trunc(x): // NaN too
		return 0, ErrFraction
	case math.Abs(x) > math.MaxInt32:
		return 0, errHuge
	}
	return int(x), nil
}

// ParseNumber reads a whole number however it is spelt: 1, +1, 1.0, 1,0, 1e+00,
// 1D+00, True, or with a type, as in 1u and 8'd1. A lone dash is -1, as the
// standards print a zero block, and NaN, None and null are NoValue.
func ParseNumber(token []byte) (int, error) {
	spelling := string(token)
	if bit, ok := Truth(token); ok {
		return int(bit), nil
	}
	switch {
	case spelling == "-":
		return -1, nil
	case len(token) > 0 && strings.IndexByte("0123456789+-.,", token[0]) >= 0 && strings.Trim(spelling, "0123456789+-.,eEdD") == "": // ParseFloat alone would take Inf and hexadecimal
	case slices.ContainsFunc(nanNames, func(name string) bool { return len(name) == len(token) && strings.EqualFold(spelling, name) }):
		return NoValue, nil
	case !bytes.ContainsAny(token[:min(len(token), 2)], "0123456789'"): // most words, without the cost of a pattern
		return 0, ErrNotNumber
	case typed.Match(token):
		spelling = string(typed.ReplaceAll(token, []byte("$1$2$3$4")))
	case radix.Match(token):
		return 0, ErrRadix
	default:
		return 0, ErrNotNumber
	}
	x, err := strconv.ParseFloat(asGoFloat.Replace(spelling), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return 0, ErrNotNumber
	}
	return Whole(x)
}

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return c|0x20-'a' < 26 }

// ZeroFraction returns the length of a leading .000e+00 or the like, which
// leaves the value of the digit before it alone.
func ZeroFraction(b []byte) int {
	zerosFrom := func(i int) int {
		for i < len(b) && b[i] == '0' {
			i++
		}
		return i
	}
	n := 0
	if len(b) > 0 && b[0] == '.' {
		n = zerosFrom(1)
	}
	if n+1 < len(b) && (b[n] == 'e' || b[n] == 'E') && (b[n+1] == '+' || b[n+1] == '-') {
		if end := zerosFrom(n + 2); end > n+2 {
			n = end
		}
	}
	return n
}

// MayBeOctal reports whether C reads a number otherwise than [ParseNumber] does, as it does 010 but not 007 or 019.
func MayBeOctal(token []byte) bool {
	if token = bytes.TrimLeft(token, "+-"); len(token) < 3 || token[0] != '0' {
		return false
	}
	digits := bytes.TrimLeft(bytes.TrimRight(token, "uUlL"), "0")
	return len(digits) > 1 && len(bytes.Trim(digits, "01234567")) == 0
}
