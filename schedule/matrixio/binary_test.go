package matrixio

import (
	"archive/zip"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
)

// From the definitions of the formats.
const (
	npyMagic  = "\x93NUMPY"
	pchkMagic = "\x80P\x00\x00"

	matInt32, matMatrix, matCompressed                           = 5, 14, 15
	matCellClass, matStructClass, matSparseClass, matDoubleClass = 1, 2, 5, 6
	matLogicalFlag                                               = 0x200
)

func words(order binary.AppendByteOrder, numbers ...uint32) string {
	var data []byte
	for _, x := range numbers {
		data = order.AppendUint32(data, x)
	}
	return string(data)
}

func npyFile(descr, shape, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return npyMagic + "\x02\x00" + words(binary.LittleEndian, uint32(len(header))) + header + data
}

func zipFile(namesAndContents ...string) string {
	var packed bytes.Buffer
	z := zip.NewWriter(&packed)
	for i := 0; i < len(namesAndContents); i += 2 {
		method := zip.Store
		if len(namesAndContents[i+1]) > 1000 {
			method = zip.Deflate
		}
		w, _ := z.CreateHeader(&zip.FileHeader{Name: namesAndContents[i], Method: method})
		io.WriteString(w, namesAndContents[i+1])
	}
	z.Close()
	return packed.String()
}

// No program at hand writes big-endian MATLAB files, so these helpers do.
func matElement(kind uint32, data string) string {
	if len(data) <= 4 && len(data) > 0 {
		return words(binary.BigEndian, uint32(len(data))<<16|kind) + (data + "\x00\x00\x00")[:4]
	}
	return words(binary.BigEndian, kind, uint32(len(data))) + data + strings.Repeat("\x00", -len(data)&7)
}

func matInts(numbers ...uint32) string {
	return matElement(matInt32, words(binary.BigEndian, numbers...))
}

func matFile(compress bool, flags, rows, columns uint32, values string) string {
	variable := matElement(matMatrix, matInts(flags, 0)+matInts(rows, columns)+matElement(1, "H")+values)
	if compress {
		var packed bytes.Buffer
		z := zlib.NewWriter(&packed)
		io.WriteString(z, variable)
		z.Close()
		variable = words(binary.BigEndian, matCompressed, uint32(packed.Len())) + packed.String()
	}
	return fmt.Sprintf("%-124s\x01\x00MI", "MATLAB 5.0 MAT-file") + variable
}

// matStructureH is the row indexes and column pointers of H.
var matStructureH = matInts(0, 2, 0, 1, 1, 3, 0, 3, 1, 2, 2) + matInts(0, 2, 4, 6, 8, 10, 11)

func TestBigEndianMat(t *testing.T) {
	for _, compress := range []bool{false, true} {
		wantMatrix(t, matFile(compress, matDoubleClass, 1, 3, matElement(2, "\x01\x00\x01")), "3 1\n0 2\n")
		wantMatrix(t, matFile(compress, matDoubleClass, 2, 2, matElement(3, "\x00\x01\xff\xff\x00\x00\x00\x00")), "4 4\n1 2\n0 3\n2\n3\n", Lift(2))
		one := string(binary.BigEndian.AppendUint64(nil, math.Float64bits(1)))
		wantMatrix(t, matFile(compress, matSparseClass, 4, 6, matStructureH+matElement(9, strings.Repeat(one, 11))), wantH)
		// As MATLAB writes a logical sparse matrix: bytes, tagged as doubles.
		wantMatrix(t, matFile(compress, matSparseClass|matLogicalFlag, 4, 6, matStructureH+matElement(9, strings.Repeat("\x01", 11))), wantH)
	}
}

func csrFile(shape [2]uint32, data string, indices, indptr []uint32) string {
	array := func(numbers []uint32) string {
		return npyFile("<i4", fmt.Sprint(len(numbers), ","), words(binary.LittleEndian, numbers...))
	}
	return zipFile("format.npy", npyFile("<U3", "", widened("csr", 4, binary.LittleEndian)),
		"shape.npy", array(shape[:]), "data.npy", data, "indices.npy", array(indices), "indptr.npy", array(indptr))
}

func TestBrokenContainers(t *testing.T) {
	twoOnes := npyFile("|u1", "2,", "\x01\x01")
	wantMatrix(t, csrFile([2]uint32{2, 3}, twoOnes, []uint32{2, 0}, []uint32{0, 1, 2}), "3 2\n2\n0\n")
	for _, c := range []struct{ text, want string }{
		{csrFile([2]uint32{2, 3}, twoOnes, []uint32{3, 0}, []uint32{0, 1, 2}), "row 0, column 3 is out of range"},
		{csrFile([2]uint32{2, 3}, twoOnes, []uint32{2, 0}, []uint32{0, 2, 1}), "pointers"},
		{csrFile([2]uint32{2, 3}, twoOnes, []uint32{2, 0}, []uint32{0, 1, 3}), "pointers"},
		{csrFile([2]uint32{3, 3}, twoOnes, []uint32{2, 0}, []uint32{0, 1, 2}), "pointers"},
		{csrFile([2]uint32{2, 3}, twoOnes, []uint32{2, 0, 1}, []uint32{0, 1, 3}), "differ in length"},
		{zipFile("xl/workbook.xml", ""), "export it as CSV"},
		{npyFile("|u1", "1, 2", "\x01\x01") + twoOnes, "more data follows"},
		{npyFile("<f8", "1, 1", "\x00\x00\x00\x00\x00\x00\xf8\x7f"), "NaN"},
		{npyFile("<i8", "1, 1", "\x01\x00\x00\x00\x01\x00\x00\x00"), "4.294967297e+09"},
		{matFile(false, matDoubleClass, 2, 3, matElement(2, "\x01\x00\x01")), "3 entries for 2 rows and 3 columns"},
		{pchkMagic + words(binary.LittleEndian, 1, 2, math.MaxUint32, 3, 0), "row 1, column 3 is out of range"},
		{pchkMagic + words(binary.LittleEndian, 1, 2, math.MaxUint32, 2, 2, 0), "repeated"},
		{pchkMagic + words(binary.LittleEndian, 1, 2, 0, 1), "follows its end mark"},
		{gzipped(gzipped(denseH)), "gzipped twice"},
	} {
		_, _, err := readText(c.text)
		wantError(t, err, c.want)
	}
}

// within lowers the limits, so that a test or fuzzer reaches them cheaply.
func within(side, ones, bytes int) Option {
	return func(rd *reader) { rd.Max = request.Limits{Rows: side, Columns: side, Ones: ones, Bytes: bytes} }
}

// allocated returns how many bytes f takes from the heap.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestClaimsTakeNoMemory(t *testing.T) {
	small := within(1000, 10, 1<<16)
	blanks, zeros := strings.Repeat(" ", 1<<21), strings.Repeat("\x00", 1<<21)
	claimsMore := gzipped(blanks) + zeros[:1<<17] + words(binary.LittleEndian, gzipBytes+1)
	for i, c := range []struct {
		text, want string
		option     Option
	}{
		{"16777217 5\n3 6\n3 3 3\n", "limit is 16777216", nil},
		{"99999999999999999999 5\n3 6\n3 3 3\n", "limit", nil},
		{"16777216 16777216\n3 6\n3 3 3\n", "truncated", nil},
		{"9 16777216\n3 6\n" + strings.Repeat("16777216 ", 9), "more than 134217728 ones", nil},
		{baseP, "limit", Lift(math.MaxInt)},
		{baseP, "limit", Lift(1 << 23)},
		{strings.Repeat(strings.Repeat("7 ", 16)+"\n", 16), "more than 134217728 ones", Lift(1 << 20)},
		{"4 2 2000000000\n" + baseP, "limit", nil},
		{dvbTable, "limit", Length(math.MaxInt)},
		{market + "coordinate pattern general\n9 9 2000000000\n", "limit is 134217728", nil},
		{market + "coordinate pattern general\n16777216 16777216 134217728\n1 1\n", "truncated", nil},
		{market + "array real general\n16777216 16777216\n1\n", "truncated", nil},
		{octave + "matrix\n# rows: 99999999999\n# columns: 2\n", "limit", nil},
		{octave + "sparse matrix\n# nnz: 134217728\n# rows: 16777216\n# columns: 16777216\n", "truncated", nil},
		{pchkMagic + words(binary.LittleEndian, 1<<30, 1<<30, 0), "limit", nil},
		{npyFile("<f8", "16777216, 16777216", ""), "limit", nil},
		{npyFile("|u1", "99999999999999999999, 2", ""), "limit", nil},
		{npyFile("|u1", "30000, 30000", ""), "truncated", nil},
		{npyMagic + "\x02\x00\xff\xff\xff\xff", "limit", nil},
		{csrFile([2]uint32{2, 3}, npyFile("|u1", "200000000,", ""), nil, nil), "limit", nil},
		{matFile(true, matDoubleClass, 1<<20, 1<<20, words(binary.BigEndian, 2, math.MaxUint32)), "limit", nil},
		{matFile(true, matSparseClass, 1<<20, 1<<20, words(binary.BigEndian, matInt32, 1<<28)), "truncated", nil},
		{matFile(true, matDoubleClass, 1, 1, matElement(2, "\x01")+zeros), "limit", small},
		{zipFile("H.npy", npyFile("<f8", "512, 512", zeros)), "limit", small},
		{gzipped(blanks), "limit", small},
		{gzipped(blanks) + gzipped(denseH), "limit", small}, // the last member claims little
		{claimsMore, "gunzip it first", nil},
		{gzipped(zeros), "neither text", nil},
		{zeros, "neither text", nil},
		{blanks, "limit", small},
		{denseH, "more than 10 ones", small},
	} {
		var err error
		taken := allocated(func() { _, _, err = readText(c.text, c.option) })
		if wantError(t, err, c.want); taken > 1<<20 {
			t.Errorf("case %d took %d bytes to say %q", i, taken, err)
		}
	}
}

func TestLongFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "long.txt")
	if err := os.WriteFile(path, []byte(strings.Repeat(denseH, 100)), 0o666); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	_, err = Read(f, "", within(1000, 10000, 2000))
	wantError(t, err, "more than 2000 bytes")
	if at, _ := f.Seek(0, io.SeekCurrent); at > headBytes {
		t.Errorf("%d bytes were read", at)
	}
}
