package arrays

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/build"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// A .npy file is the magic string, two bytes of version, the header's length,
// a Python dict as the header, and the array.
const npyMagic = "\x93NUMPY"

var (
	npyType    = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z?])(\d{0,6})['"]`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)
)

// An npyArray is a .npy file whose header has been read.
type npyArray struct {
	stream
	shape    []int
	fortran  bool
	unusable string // what it holds, if not real numbers
}

// openNpy reads the header. If that fails, the array is empty and has the error.
func openNpy(r io.Reader) *npyArray {
	header, err := readNpyHeader(r)
	fortran, shape := npyFortran.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if err != nil || fortran == nil || shape == nil {
		return failedNpy(request.Damaged("the .npy header", cmp.Or(err, errors.New("it lacks the shape or order"))))
	}
	a := &npyArray{stream: stream{r: r, order: binary.LittleEndian}, fortran: fortran[1] == "True"}
	count := int64(1)
	for _, text := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		extent, _ := strconv.ParseInt(text, 10, 32) // the largest int32 if it is larger
		a.shape = append(a.shape, int(extent))
		count = min(count*extent, math.MaxInt32)
	}
	a.count = int(count)

	descr := npyType.FindStringSubmatch(header)
	if descr == nil {
		a.unusable = "an array of records or dates"
		return a
	}
	if descr[1] == ">" {
		a.order = binary.BigEndian
	}
	a.kind = descr[2][0]
	a.size, _ = strconv.Atoi(descr[3])
	switch {
	case a.kind == 'b' && a.size == 1, a.kind == '?':
		a.numberType = numberType{'u', 1}
	case a.kind == 'O':
		a.unusable = "a pickled Python object, as numpy.save makes of a sparse matrix in place of scipy.sparse.save_npz"
	case a.kind == 'c':
		a.unusable = "complex"
	case strings.IndexByte("iuf", a.kind) < 0, a.size != 2 && a.size != 4 && a.size != 8 && (a.size != 1 || a.kind == 'f'):
		a.unusable = "of the type " + descr[2] + descr[3]
	}
	return a
}

func failedNpy(err error) *npyArray { return &npyArray{stream: stream{err: err}} }

func readNpyHeader(r io.Reader) (string, error) {
	var start [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(r, start[:]); err != nil {
		return "", err
	}
	version := start[len(npyMagic)]
	if !hasPrefix(start[:], npyMagic) || version < 1 || version > 3 {
		return "", errors.New("it does not start as versions 1 to 3 do")
	}
	var length [4]byte // of which version 1 has two
	if _, err := io.ReadFull(r, length[:min(2*version, 4)]); err != nil {
		return "", err
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > math.MaxUint16 {
		return "", fmt.Errorf("it claims %d bytes, and the limit is %d", size, math.MaxUint16)
	}
	header := make([]byte, size)
	_, err := io.ReadFull(r, header)
	return string(header), err
}

// problem says why the array is no matrix, or is empty.
func (a *npyArray) problem() string {
	if a.unusable == "" && len(a.shape) != 2 {
		return fmt.Sprintf("%d-dimensional", len(a.shape))
	}
	return a.unusable
}

// matrix reads the rest of the .npy file.
func (a *npyArray) matrix(rq *request.Request) (*build.Builder, error) {
	switch problem := a.problem(); {
	case a.err != nil:
		return nil, a.err
	case problem != "":
		return nil, fmt.Errorf("the array is %s; save a two-dimensional array of 0s and 1s", problem)
	case a.count > rq.Max.Bytes/a.size:
		return nil, request.TooLong(rq.Max.Bytes)
	}
	b, err := readArray(rq, &a.stream, a.shape[0], a.shape[1], a.fortran)
	if err != nil {
		return nil, err
	}
	if n, err := io.CopyN(io.Discard, a.r, 1); n > 0 {
		return nil, errors.New("more data follows the array, perhaps a second one; save one array to a file")
	} else if err != io.EOF {
		return nil, request.Damaged("the array", err) // zip tests its checksum at the end
	}
	return b, nil
}

func readNpy(rq *request.Request, data []byte) (*build.Builder, error) {
	return openNpy(bytes.NewReader(data)).matrix(rq)
}

// openNpz reads a zip of .npy files: the parts of one sparse matrix from
// scipy.sparse.save_npz, or named dense arrays from numpy.savez.
func openNpz(rq *request.Request, data []byte) ([]Array, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked
		return nil, fmt.Errorf("the .npz archive is truncated or damaged (%w); copy or save it again", err)
	}
	z := &npzReader{Request: rq, members: map[string]*zip.File{}}
	var names []string
	for _, f := range archive.File {
		if name, ok := strings.CutSuffix(f.Name, ".npy"); ok && z.members[name] == nil {
			z.members[name], names = f, append(names, name)
		} else if ok {
			return nil, fmt.Errorf("the archive holds %s twice; save it again", request.Quote(f.Name))
		}
	}
	if len(names) == 0 {
		return nil, errors.New("this is a zip archive without .npy files; unpack the matrix from it, or if it is a spreadsheet, export it as CSV")
	}
	if z.has("shape", "data") && (z.has("format") || z.has("indptr") || z.has("row", "col")) {
		return []Array{{Read: z.readSparse}}, rq.CheckOptions("one SciPy sparse matrix", request.TakesLift|request.TakesIndexBase)
	}

	var variables []Array
	for _, name := range names {
		a := z.open(name)
		if a.err != nil {
			return nil, a.err
		}
		v := Array{Name: name, Unusable: a.problem()}
		if v.Unusable == "" {
			v.Rows, v.Columns = a.shape[0], a.shape[1]
		}
		v.Read = func() (*build.Builder, error) { return z.open(name).matrix(rq) }
		variables = append(variables, v)
	}
	return variables, nil
}

type npzReader struct {
	*request.Request
	members map[string]*zip.File
	parts   []*npyArray // of a sparse matrix, opened so far
}

func (z *npzReader) has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return z.members[name] == nil })
}

func (z *npzReader) open(name string) *npyArray {
	if !z.has(name) {
		return failedNpy(request.Damaged("the sparse matrix", fmt.Errorf("it lacks %s.npy", name)))
	}
	r, err := z.members[name].Open() // from memory, so there is nothing to close
	if err != nil {
		return failedNpy(request.Damaged("the .npz archive", err))
	}
	return openNpy(meter{r, z.Request})
}

// part opens one array of a sparse matrix. If it cannot, that is empty and has the error.
func (z *npzReader) part(name string) *npyArray {
	a := z.open(name)
	if a.unusable != "" {
		a = failedNpy(fmt.Errorf("the sparse matrix's %s is %s; save a real matrix of 0s and 1s", name, a.unusable))
	} else if a.err == nil && a.count > z.Max.Bytes/a.size {
		a = failedNpy(request.TooLong(z.Max.Bytes))
	}
	z.parts = append(z.parts, a)
	return a
}

// layout returns SciPy's name for how the matrix is stored. Files made by hand
// with numpy.savez leave it out, and then their arrays must show it.
func (z *npzReader) layout(rows, columns int) (string, error) {
	if !z.has("format") {
		switch {
		case !z.has("indptr"):
			return "coo", nil
		case rows == columns:
			return "", errors.New("the file does not say whether its square matrix is CSR or CSC; save it with scipy.sparse.save_npz")
		case z.part("indptr").count == columns+1:
			return "csc", nil
		}
		return "csr", nil
	}
	a := z.open("format")
	if a.err != nil {
		return "", a.err
	}
	name, err := io.ReadAll(io.LimitReader(a.r, 64))
	return strings.ReplaceAll(string(name), "\x00", ""), request.Damaged("the .npz archive", err) // bytes or UTF-32
}

func (z *npzReader) readSparse() (*build.Builder, error) {
	shape, values := z.part("shape"), z.part("data")
	if shape.err == nil && shape.count != 2 {
		return nil, fmt.Errorf("the sparse array is %d-dimensional; save a two-dimensional one", shape.count)
	}
	rows, columns := shape.index(), shape.index()
	if err := cmp.Or(shape.err, values.err); err != nil {
		return nil, err
	}
	b := build.NewSparse(z.Request, rows, columns, values.count, 0)
	b.Origin = 0
	layout, err := z.layout(rows, columns)
	if err := cmp.Or(b.Err(), err); err != nil {
		return nil, err
	}
	switch layout {
	case "coo":
		i, j := z.part("row"), z.part("col")
		for err = cmp.Or(i.err, j.err); err == nil && max(i.count, j.count, values.count) > 0; {
			b.SetFloat(i.index(), j.index(), values.next())
			err = cmp.Or(i.err, j.err, values.err)
		}
	case "csr", "csc", "bsr":
		err = z.readCompressed(b, values, layout)
	default:
		err = fmt.Errorf("the sparse format %s is not supported; save H.tocsr()", request.Quote(layout))
	}
	for _, a := range z.parts {
		if err == nil {
			err = drain(a.r)
		}
	}
	return b, cmp.Or(err, b.Err())
}

func (z *npzReader) readCompressed(b *build.Builder, values *npyArray, layout string) error {
	c := compressed{
		pointers: &z.part("indptr").stream, indexes: &z.part("indices").stream, values: &values.stream,
		byColumns: layout == "csc", height: 1, width: 1,
	}
	if err := cmp.Or(c.pointers.err, c.indexes.err); err != nil {
		return err
	}
	if layout == "bsr" && values.count > 0 { // as scipy.sparse.kron makes
		if len(values.shape) != 3 || values.fortran || b.Rows%values.shape[1] != 0 || b.Columns%values.shape[2] != 0 {
			return errors.New("the blocks of the BSR matrix are not laid out as usual; save H.tocsr()")
		}
		c.height, c.width = values.shape[1], values.shape[2]
	}
	return c.readInto(b)
}
