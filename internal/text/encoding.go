// Package text knows how people and their programs save text: its encodings,
// and the blanks, comments, truth values and failed spreadsheet cells that
// stand among the numbers. The readers of matrices and of messages share it.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The errors of [Decode].
var (
	ErrBinary    = errors.New("this is not text")
	ErrTruncated = errors.New("the text ends in the middle of a character, so the file is truncated; copy or save it again")
)

// wideEncoding returns the encoding of text that starts with head, and the
// bytes in its code unit, or nil and 1. UTF-16 and UTF-32 show in a byte-order
// mark, and UTF-16 also in the zero half of a first Latin character.
func wideEncoding(head []byte) (encoding.Encoding, int) {
	if len(head) < 2 {
		return nil, 1
	}
	isLatin := func(b byte) bool { return '\t' <= b && b <= '~' || b >= 0xc0 }
	switch {
	case hasPrefix(head, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case hasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM), 4
	case hasPrefix(head, "\xff\xfe"), isLatin(head[0]) && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2
	case hasPrefix(head, "\xfe\xff"), head[0] == 0 && isLatin(head[1]):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 2
	}
	return nil, 1
}

// IsBinary reports whether a file that starts with head is no text: it has a
// zero byte, and is not UTF-16 or UTF-32.
func IsBinary(head []byte) bool {
	wide, _ := wideEncoding(head)
	return wide == nil && bytes.IndexByte(head, 0) >= 0
}

// NewReader returns the text in r as UTF-8. It waits only for the bytes that
// tell the encoding, so that a short first line on a slow pipe is not held up.
func NewReader(r io.Reader) (io.Reader, error) {
	in := bufio.NewReaderSize(r, 64<<10) // larger reads go straight through
	head, err := in.Peek(2)
	if string(head) == "\xff\xfe" || string(head) == "\x00\x00" {
		head, err = in.Peek(4)
	}
	if err == io.EOF {
		return bytes.NewReader(head), nil
	} else if err != nil {
		return nil, err
	}
	if wide, _ := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(in), nil
	}
	return in, nil
}

// Decode returns a whole file as UTF-8 with LF line ends, and with ASCII in
// place of the blanks, minus signs and quotes that word processors and PDFs
// bring. Bytes of a legacy code page pass unchanged. It may overwrite data.
func Decode(data []byte) (decoded []byte, err error) {
	if wide, width := wideEncoding(data); wide != nil {
		odd := len(data) % width
		if data, err = wide.NewDecoder().Bytes(data[:len(data)-odd]); err != nil {
			return nil, err
		} else if odd > 0 && bytes.IndexByte(data, 0) < 0 {
			return nil, ErrTruncated
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, ErrBinary
	}
	data = bytes.TrimRight(data, string(endOfDOSFile))
	decoded = data[:0]
	for i := 0; i < len(data); {
		if c := data[i]; c >= ' ' && c < utf8.RuneSelf || c == '\n' || c == '\t' {
			decoded = append(decoded, c)
			i++
			continue
		}
		r, size := utf8.DecodeRune(data[i:])
		switch {
		case r == '\r' && hasPrefix(data[i+1:], "\n"), r == ByteOrderMark, r == zeroWidthSpace:
		case r == '\r', r == '\u0085', r == '\u2028', r == '\u2029':
			decoded = append(decoded, '\n')
		case IsBlank(r), size == 1 && data[i] == 0xa0:
			decoded = append(decoded, ' ')
		case r == '\u2212', r >= '\u2010' && r <= '\u2014':
			decoded = append(decoded, '-')
		case r == '“', r == '”':
			decoded = append(decoded, '"')
		default:
			decoded = append(decoded, data[i:i+size]...)
		}
		i += size
	}
	return decoded, nil
}

func hasPrefix(b []byte, prefix string) bool { return bytes.HasPrefix(b, []byte(prefix)) }
