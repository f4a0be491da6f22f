package arrays

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ldpc/ldpc/internal/text"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// The binary containers are read as streams, so that a dense array costs
// memory only for its ones. The libraries for them allocate what a header claims.

// A numberType says how a binary number is stored.
type numberType struct {
	kind byte // as in NumPy: 'i' signed, 'u' unsigned or 'f' floating
	size int  // 1, 2, 4 or 8 bytes
}

// A stream yields the numbers of one binary array.
type stream struct {
	numberType
	order binary.ByteOrder
	r     io.Reader
	count int // how many are left
	err   error

	buffer, unread []byte
}

// next returns the next number, or 0 once s.err is set. Integers too large for
// a float64 are too large for us anyway.
func (s *stream) next() float64 {
	if len(s.unread) == 0 && !s.fill() {
		return 0
	}
	var bits uint64
	switch s.size {
	case 1:
		bits = uint64(s.unread[0])
	case 2:
		bits = uint64(s.order.Uint16(s.unread))
	case 4:
		bits = uint64(s.order.Uint32(s.unread))
	default:
		bits = s.order.Uint64(s.unread)
	}
	s.unread, s.count = s.unread[s.size:], s.count-1
	switch spare := 64 - 8*s.size; {
	case bits == 0:
		return 0
	case s.kind == 'u':
		return float64(bits)
	case s.kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case s.size == 2:
		return halfFloat(uint32(bits))
	case s.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// halfFloat moves the bits to their places in a float32, whose exponent has a bias greater by 112.
func halfFloat(bits uint32) float64 {
	if bits>>10&31 == 31 {
		return math.NaN() // or infinity, which is no more use
	}
	return math.Ldexp(float64(math.Float32frombits(bits>>15<<31|bits&0x7fff<<13)), 112)
}

func (s *stream) fill() bool {
	if s.err == nil && s.count == 0 {
		s.err = request.Damaged("the matrix", errors.New("its arrays differ in length"))
	}
	if s.err != nil {
		return false
	}
	size := min(s.count, 4096) * s.size
	s.buffer = slices.Grow(s.buffer, size)
	_, err := io.ReadFull(s.r, s.buffer[:size])
	if s.err = request.Damaged("the matrix", err); err == nil {
		s.unread = s.buffer[:size]
	}
	return err == nil
}

// index returns the next number as a size or position.
func (s *stream) index() int {
	x := s.next()
	i, err := text.Whole(x)
	if err != nil {
		s.err = fmt.Errorf("the size or index %v %w; the file is damaged, or the matrix too large", x, err)
	}
	return i
}

// A meter counts decompressed bytes against the limit for the whole file.
type meter struct {
	r  io.Reader
	rq *request.Request
}

func (m meter) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	if m.rq.Inflated += int64(n); m.rq.Inflated > int64(m.rq.Max.Bytes) {
		return 0, request.TooLong(m.rq.Max.Bytes)
	}
	return n, err
}

// drain reads a compressed stream to its end, which is when its checksum is tested.
func drain(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	return request.Damaged("the compressed matrix", err)
}

// readArray reads a matrix that has all its entries stored, by rows or by columns.
func readArray(rq *request.Request, values *stream, rows, columns int, byColumns bool) (*build.Builder, error) {
	b := build.New(rq, rows, columns, rq.Lift, 0)
	if b.Err() != nil {
		return nil, b.Err()
	}
	if int64(values.count) != int64(rows)*int64(columns) {
		return nil, request.Damaged("the matrix", fmt.Errorf("it has %d entries for %d rows and %d columns", values.count, rows, columns))
	}
	for at := 0; values.count > 0 && values.err == nil; at++ {
		x := values.next()
		if x == 0 && b.Lift == 0 {
			continue
		}
		i, j := at/columns, at%columns
		if byColumns {
			i, j = at%rows, at/rows
		}
		b.SetFloat(i, j, x)
	}
	return b, cmp.Or(values.err, b.Err())
}

// A compressed matrix lists the entries of each row in turn, or of each
// column. Those of the i-th run from pointers[i] to pointers[i+1].
type compressed struct {
	pointers, indexes, values *stream
	byColumns                 bool
	height, width             int // of an entry: 1 by 1, unless it is a dense block
}

func (c compressed) readInto(b *build.Builder) error {
	runs := b.Rows / c.height
	if c.byColumns {
		runs = b.Columns
	}
	errPointers := request.Damaged("the sparse matrix", errors.New("its pointers do not fit its size and entries"))
	if c.pointers.count != runs+1 || c.pointers.index() != 0 {
		return errPointers
	}
	at := 0
	for run := range runs {
		end := c.pointers.index()
		if c.pointers.err == nil && (end < at || end-at > c.indexes.count) {
			return errPointers
		}
		for ; at < end; at++ {
			i, j := run, c.indexes.index()
			if c.byColumns {
				i, j = j, i
			}
			j = max(-1, min(j, b.Columns/c.width)) // out of range still, but j·width cannot overflow
			for cell := range c.height * c.width {
				x := c.values.next()
				if err := cmp.Or(c.indexes.err, c.values.err); err != nil {
					return err
				}
				b.SetFloat(i*c.height+cell/c.width, j*c.width+cell%c.width, x)
			}
		}
	}
	return c.pointers.err
}
