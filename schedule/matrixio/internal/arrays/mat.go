package arrays

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// A MATLAB v5 file, which is also what -v6 and -v7 write, is a header and then
// an element for each variable. An element is a type, a length and data. That
// of a variable, which may be compressed, holds further elements: flags,
// dimensions, name and values.
const (
	matHeaderBytes = 128
	matShortBytes  = 4096 // the most in an element of a heading

	matInt32      = 5 // types of elements
	matMatrix     = 14
	matCompressed = 15

	matCellClass   = 1 // classes of arrays; the numeric ones run from double to uint64
	matStructClass = 2
	matSparseClass = 5
	matDoubleClass = 6
	matUint64Class = 15
	matOpaqueClass = 17

	matLogicalFlag = 0x200
	matComplexFlag = 0x800
)

var (
	matNumberTypes = map[uint32]numberType{1: {'i', 1}, 2: {'u', 1}, 3: {'i', 2}, 4: {'u', 2},
		5: {'i', 4}, 6: {'u', 4}, 7: {'f', 4}, 9: {'f', 8}, 12: {'i', 8}, 13: {'u', 8}}
	matOtherClasses = map[uint32]string{matCellClass: "a cell array", matStructClass: "a struct", 4: "text"}
)

// matOrder returns the byte order that ends the header of version 5, or nil.
func matOrder(data []byte) binary.ByteOrder {
	switch end := data[min(len(data), matHeaderBytes-4):]; {
	case hasPrefix(end, "\x00\x01IM"):
		return binary.LittleEndian
	case hasPrefix(end, "\x01\x00MI"):
		return binary.BigEndian
	}
	return nil
}

func isMat(data []byte) bool {
	return matOrder(data) != nil || hasPrefix(data, "MATLAB 5.0 MAT-file")
}

func openMatFile(rq *request.Request, data []byte) ([]Array, error) {
	order := matOrder(data)
	if order == nil {
		return nil, errors.New("the MATLAB v5 header is truncated or damaged; copy the file again, or save it with -v7")
	}
	var variables []Array
	var listed int64 // bytes decompressed to list members
	for rest := data[matHeaderBytes:]; len(rest) > 0; {
		if len(rest) < 8 || uint64(order.Uint32(rest[4:])) > uint64(len(rest)-8) {
			return nil, request.Damaged("the .mat file", io.EOF)
		}
		element := rest[:8+int(order.Uint32(rest[4:]))]
		rest = rest[len(element):]
		open := func() *matReader { return openMat(rq, element, order) }
		m := open()
		if m.err != nil {
			return nil, m.err
		}
		if m.Name == "" { // MATLAB's own record of objects
			continue
		}
		v := m.Array
		v.Read = func() (*build.Builder, error) { return open().entries() }
		variables = append(variables, v)

		// Listing members has a budget of its own, and may fail: H need not be among them.
		listed, rq.Inflated = rq.Inflated, listed
		variables = m.appendMembers(variables, 1, open)
		rq.NoteIf(m.err != nil, "not all members of %s could be looked at: %v", request.Quote(v.Name), m.err)
		listed, rq.Inflated = rq.Inflated, listed
	}
	return variables, nil
}

// A matReader reads the elements of one variable.
type matReader struct {
	Array
	rq       *request.Request
	r        *io.LimitedReader // with no real limit: N counts down, and so tells the place
	order    binary.ByteOrder
	flags    uint32
	elements int // the product of the dimensions, up to MaxVariables+1
	padding  int // to skip before the next element
	err      error
}

func (m *matReader) fail(err error) {
	m.err = cmp.Or(m.err, request.Damaged("a variable of the .mat file", err))
}

// openMat reads a variable up to its values.
func openMat(rq *request.Request, element []byte, order binary.ByteOrder) *matReader {
	m := &matReader{rq: rq, r: &io.LimitedReader{R: bytes.NewReader(element), N: math.MaxInt64}, order: order}
	if order.Uint32(element) == matCompressed {
		z, err := zlib.NewReader(bytes.NewReader(element[8:]))
		if m.fail(err); err != nil {
			return m
		}
		m.r.R = meter{z, rq}
	}
	var tag [8]byte
	_, err := io.ReadFull(m.r, tag[:])
	if m.fail(err); order.Uint32(tag[:]) != matMatrix {
		m.fail(errors.New("it is no array"))
	}
	m.heading()
	return m
}

// heading reads the flags, dimensions and name with which a variable starts.
func (m *matReader) heading() {
	m.Array, m.elements = Array{}, 1
	if flags := m.whole(matShortBytes); len(flags) == 8 {
		m.flags = m.order.Uint32(flags)
	} else {
		m.fail(errors.New("it has no flags"))
	}
	class := m.flags & 0xff
	var dimensions []byte
	if class != matOpaqueClass {
		dimensions = m.whole(matShortBytes)
	}
	for d := dimensions; len(d) >= 4; d = d[4:] {
		m.elements = int(min(int64(m.elements)*int64(m.order.Uint32(d)), request.MaxVariables+1))
	}
	m.Name = string(m.whole(matShortBytes))
	switch {
	case class < matSparseClass || class > matUint64Class:
		m.Unusable = cmp.Or(matOtherClasses[class], "an object")
	case m.flags&matComplexFlag != 0:
		m.Unusable = "complex"
	case len(dimensions) != 8:
		m.Unusable = fmt.Sprintf("%d-dimensional", len(dimensions)/4)
	default:
		m.Rows, m.Columns = int(int32(m.order.Uint32(dimensions))), int(int32(m.order.Uint32(dimensions[4:])))
	}
}

// element starts the next element, which may have at most limit bytes. The
// caller must read all of its data before starting another.
func (m *matReader) element(limit int) (kind uint32, size int, data io.Reader) {
	tag := make([]byte, m.padding+8)
	if m.err == nil {
		_, err := io.ReadFull(m.r, tag)
		m.fail(err)
	}
	tag, m.padding = tag[m.padding:], 0
	kind = m.order.Uint32(tag)
	if small := int(kind >> 16); small > 4 {
		m.fail(errors.New("an element has an impossible length"))
	} else if small > 0 { // type, length and data share the eight bytes
		return kind & 0xffff, small, bytes.NewReader(tag[4 : 4+small])
	}
	if claim := m.order.Uint32(tag[4:]); uint64(claim) > uint64(limit) && m.err == nil {
		m.err = fmt.Errorf("a part of a variable claims %d bytes, and its limit is %d; the file is damaged, or the matrix needs saving as sparse", claim, limit)
	} else if m.err == nil {
		size = int(claim)
	}
	m.padding = -size & 7
	return kind, size, io.LimitReader(m.r, int64(size))
}

// whole returns all of the next element, which may have at most limit bytes.
func (m *matReader) whole(limit int) []byte {
	_, size, r := m.element(limit)
	data := make([]byte, size)
	_, err := io.ReadFull(r, data)
	m.fail(err)
	return data
}

// numbers reads an element as numbers. MATLAB stores them in the narrowest
// type that holds them, whatever the class of the array.
func (m *matReader) numbers(kind uint32, size int, r io.Reader) *stream {
	t, ok := matNumberTypes[kind]
	if !ok {
		m.fail(fmt.Errorf("its numbers have the unknown type %d", kind))
		t = numberType{'u', 1}
	}
	return &stream{numberType: t, order: m.order, r: r, count: size / t.size}
}

// keep moves what s has yet to read into memory, so that the next element can start.
func (m *matReader) keep(s *stream) {
	// ReadAll grows as the data comes, so a false claim takes nothing.
	size := 2 * int64(s.count) * int64(s.size)
	m.rq.Held += size
	if m.err = cmp.Or(m.err, m.rq.AdmitMatrix(0, 0, 0, 0)); m.err != nil {
		return
	}
	data, err := io.ReadAll(s.r)
	m.fail(err)
	s.r = bytes.NewReader(data)
}

func (m *matReader) entries() (b *build.Builder, err error) {
	first := m.numbers(m.element(m.rq.Max.Bytes))
	// Octave gives a logical sparse matrix the class of a full one, and only its indexes show it.
	sparse := m.flags&0xff == matSparseClass || m.flags&matLogicalFlag != 0 && first.numberType == matNumberTypes[matInt32]
	if err = m.err; err == nil && sparse {
		b, err = m.readSparse(first)
	} else if err == nil {
		b, err = readArray(m.rq, first, m.Rows, m.Columns, true)
	}
	if err != nil {
		return nil, err
	}
	return b, drain(m.r)
}

func (m *matReader) readSparse(indexes *stream) (*build.Builder, error) {
	b := build.NewSparse(m.rq, m.Rows, m.Columns, indexes.count, 0)
	m.err = b.Err()
	defer func(held int64) { m.rq.Held = held }(m.rq.Held)
	m.keep(indexes)
	pointers := m.numbers(m.element(8 * (m.Columns + 1)))
	m.keep(pointers)
	kind, size, r := m.element(m.rq.Max.Bytes)
	values := m.numbers(kind, size, r)
	// MATLAB calls the values of a logical matrix doubles, but writes a byte for each.
	if m.flags&matLogicalFlag != 0 && size <= indexes.count {
		values.numberType, values.count = numberType{'u', 1}, size
	}
	if m.err != nil {
		return nil, m.err
	}
	c := compressed{pointers: pointers, indexes: indexes, values: values, byColumns: true, height: 1, width: 1}
	return b, cmp.Or(c.readInto(b), b.Err())
}

// After its name, a struct has the length of its field names, those names, and
// a variable for each field of each of its elements. A cell array has just a
// variable for each cell. These inner variables have no names of their own.

// skipTo moves on to the place where m.r.N is left.
func (m *matReader) skipTo(left int64) {
	if left > m.r.N {
		m.fail(errors.New("a member is longer than it says"))
	} else if m.err == nil {
		_, err := io.CopyN(io.Discard, m.r, m.r.N-left)
		m.fail(err)
	}
}

// fieldNames reads the names of a struct's fields.
func (m *matReader) fieldNames() (names []string) {
	length, data := m.whole(matShortBytes), m.whole(1<<20)
	if len(length) != 4 || m.order.Uint32(length) == 0 || uint64(m.order.Uint32(length)) > uint64(len(data)) {
		return nil
	}
	for each := int(m.order.Uint32(length)); len(data) >= each; data = data[each:] {
		name, _, _ := bytes.Cut(data[:each], []byte{0})
		names = append(names, string(name))
	}
	return names
}

// appendMembers appends all that is inside the struct or cell array whose
// heading m has just read. reopen starts its outermost variable again.
func (m *matReader) appendMembers(list []Array, depth int, reopen func() *matReader) []Array {
	parent, elements, fields := m.Name, m.elements, []string{""}
	switch class := m.flags & 0xff; {
	case depth > maxMemberDepth || class != matStructClass && class != matCellClass:
		return list
	case class == matStructClass:
		fields = m.fieldNames()
	}
	for i := 0; i < elements && len(fields) > 0 && m.err == nil; i++ {
		for _, field := range fields {
			kind, size, _ := m.element(m.rq.Max.Bytes)
			if kind != matMatrix || len(list) >= request.MaxVariables {
				m.fail(fmt.Errorf("it has a member that is no array, or more than %d members", request.MaxVariables))
			}
			start, padding := m.r.N, m.padding
			member := Array{Unusable: "empty"}
			if m.padding = 0; size > 0 && m.err == nil {
				m.heading()
				member = m.Array
			}
			member.Name, member.Member = memberName(parent, field, i, elements), true
			member.Read = func() (*build.Builder, error) {
				again := reopen()
				again.skipTo(start)
				again.padding = 0
				again.heading()
				return again.entries()
			}
			if m.err != nil {
				return list
			}
			if list = append(list, member); size > 0 {
				m.Name = member.Name
				list = m.appendMembers(list, depth+1, reopen)
			}
			m.skipTo(start - int64(size))
			m.padding = padding
		}
	}
	return list
}
