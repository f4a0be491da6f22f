// Package words reads and writes streams of messages or codewords, all of one
// length, in the data formats of the ldpc command.
//
// In memory words are always packed: each starts on a byte, most significant
// bit first, with zero padding.
package words

import (
	"io"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
)

// A Format is a way to store words.
type Format string

const (
	Packed Format = "packed" // as in memory
	Text   Format = "text"   // a line of 0s and 1s per word
	Bytes  Format = "bytes"  // a byte, 0 or 1, per bit
	Stream Format = "stream" // words back to back; zeros fill the last byte
)

// chunk is how much is read or written at a time where words must be converted.
// It is small enough to stay in the cache between the copy and the conversion.
const chunk = 256 << 10

// Size returns the number of bytes in a packed word.
func Size(bits int) int { return (bits + 7) / 8 }

// A Source describes an input.
type Source struct {
	Name   string // of the file, for errors
	Noun   string // "message" or "codeword", for errors
	Format Format
	Bits   int // in each word; at least 1

	// Pad has a last word that is too short filled with zeros. CanPad says that the
	// user could have asked for that, so that errors may point to it.
	Pad, CanPad bool

	// Fillers are where a word of text may have −1, a dash or NULL for a shortened bit, which
	// is dropped. They are rising, and count the fillers before them as positions.
	Fillers []int

	// Notef hears of what was skipped or looks suspect.
	Notef func(format string, args ...any)
}

// notePadding tells that a last word of so many bits was filled up.
func (s Source) notePadding(bits int) {
	s.Notef("%s: the last %s was padded with %s", s.Name, s.Noun, terminal.Count(s.Bits-bits, "zero bit"))
}

// A Reader yields packed words.
type Reader interface {
	// Read puts whole words in dst, which has room for at least one, and returns
	// how many. It waits for input only while it has none to return. Words that
	// come with an error are good; io.EOF is the end of a sound input.
	Read(dst []byte) (count int, err error)
}

// NewReader returns a Reader of the words in r.
func NewReader(r io.Reader, source Source) Reader {
	switch source.Format {
	case Text:
		return newTextReader(r, source)
	case Stream:
		return &streamReader{Source: source, r: r}
	case Bytes:
		return &bytesReader{records: records{Source: source, r: r, size: source.Bits, bitsPerByte: 1}}
	}
	return &packedReader{records: records{Source: source, r: r, size: Size(source.Bits), bitsPerByte: 8}}
}
