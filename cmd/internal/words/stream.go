package words

import (
	"fmt"
	"io"

	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/internal/bitstring"
)

// A streamReader reads words that follow each other with no padding.
type streamReader struct {
	Source
	r       io.Reader
	buf     []byte // what has been read and is not wholly used
	used    int    // bits of buf
	count   int64  // words so far
	readErr error  // what follows buf
	sample  []byte // the start of the input
}

func (s *streamReader) Read(dst []byte) (count int, err error) {
	size := Size(s.Bits)
	for s.left() < s.Bits && s.readErr == nil {
		s.refill(max(chunk, size+1))
	}
	for ; s.left() >= s.Bits && len(dst) >= size; dst = dst[size:] {
		copyFromBit(dst[:size], s.buf, s.used, s.Bits)
		s.used += s.Bits
		count++
	}
	s.count += int64(count)
	switch {
	case count > 0:
		return count, nil
	case s.readErr != io.EOF:
		return 0, s.readErr
	}
	return s.last(dst[:size])
}

func (s *streamReader) left() int { return 8*len(s.buf) - s.used }

func (s *streamReader) refill(size int) {
	if s.buf == nil {
		s.buf = make([]byte, 0, size)
	}
	if s.used >= 8 {
		s.buf, s.used = append(s.buf[:0], s.buf[s.used/8:]...), s.used%8
	}
	room := s.buf[len(s.buf):size]
	n, err := s.r.Read(room)
	s.sample = appendSample(s.sample, room[:n])
	s.buf, s.readErr = s.buf[:len(s.buf)+n], err
}

// last deals with the bits that follow the last whole word. Zeros that only fill
// the last byte are no fault.
func (s *streamReader) last(word []byte) (count int, err error) {
	left := s.left()
	copyFromBit(word, s.buf, s.used, left)
	switch {
	case left > 0 && s.Pad:
		s.notePadding(left)
		count = 1
	case left >= 8 || word[0] != 0:
		return 0, fmt.Errorf("%s: byte offset %d: the input ends with a partial %s: %d of its %s%s", s.Name,
			s.count*int64(s.Bits)/8, s.Noun, left, terminal.Count(s.Bits, "bit"), s.advice(s.sample, "--pad fills it with zeros"))
	}
	s.noteOtherFormat(s.sample)
	return count, io.EOF
}

// copyFromBit fills dst with so many bits of src, from a bit on, and then with zeros.
func copyFromBit(dst, src []byte, from, bits int) {
	clear(dst[bits/8:])
	bitstring.Copy(dst, 0, src, from, bits)
}

// writeStream writes all the whole bytes that the words make, and keeps the rest.
func (w *Writer) writeStream(words []byte) error {
	size := Size(w.bits)
	for len(words) > 0 {
		for ; len(words) > 0 && len(w.buf) < chunk; words = words[size:] {
			w.appendWord(words[:size])
		}
		whole := len(w.buf) - min(w.spare, 1)
		if whole == 0 {
			break
		}
		_, err := w.w.Write(w.buf[:whole])
		if w.buf = append(w.buf[:0], w.buf[whole:]...); err != nil {
			return err
		}
	}
	return nil
}

// appendWord puts the first bits of a word in the spare bits of buf, and appends the others.
func (w *Writer) appendWord(word []byte) {
	taken := min(w.spare, w.bits)
	if taken > 0 {
		w.buf[len(w.buf)-1] |= word[0] >> (8 - w.spare)
	}
	end, rest := len(w.buf), w.bits-taken
	w.buf = append(w.buf, word[:Size(rest)]...)
	if taken > 0 {
		copyFromBit(w.buf[end:], word, taken, rest)
	}
	w.spare = (w.spare - w.bits) & 7
}
