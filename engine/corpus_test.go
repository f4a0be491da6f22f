package engine

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// corpusLines returns the lines of a file among the published codes.
func corpusLines(t testing.TB, name string) []string {
	dir := os.Getenv("LDPC_CORPUS")
	if dir == "" {
		t.Skip("LDPC_CORPUS does not name a folder of published codes")
	}
	return strings.Split(strings.TrimSuffix(string(must(os.ReadFile(filepath.Join(dir, name)))), "\n"), "\n")
}

// corpusMatrix reads a line "n m" and then the columns of each row.
func corpusMatrix(t testing.TB, name string) *tanner.Graph {
	var rows [][]int
	for _, line := range corpusLines(t, name) {
		var row []int
		for _, field := range strings.Fields(line) {
			row = append(row, must(strconv.Atoi(field)))
		}
		rows = append(rows, row)
	}
	return must(tanner.New(rows[0][0], rows[1:]))
}

// Other encoders' codewords must come back from their message bits alone, through
// every call on every kernel.
func TestPublishedCodewords(t *testing.T) {
	t.Parallel()
	for _, line := range corpusLines(t, "vectors/INDEX.tsv")[1:] {
		entry := strings.Split(line, "\t")
		t.Run(entry[0], func(t *testing.T) {
			h, codewords := corpusMatrix(t, entry[1]), corpusLines(t, "vectors/"+entry[0])
			first := must(schedule.Compile(h))
			if message := first.MessageBits(); strings.Contains(entry[3], "message = first "+strconv.Itoa(len(message))+" ") &&
				message[len(message)-1] != len(message)-1 {
				t.Errorf("the message ends at column %d, not among the first %d", message[len(message)-1], len(message))
			}
			for _, p := range []*schedule.Program{first, must(schedule.Compile(h, schedule.Fastest()))} {
				for _, kernel := range Kernels() {
					e := must(New(p, WithKernel(kernel)))
					reproduceSliced(t, e, codewords)
					reproducePacked(t, e, codewords)
				}
			}
		})
	}
}

func reproduceSliced(t *testing.T, e *Encoder, codewords []string) {
	for _, size := range []int{8, 32, 200} {
		want := make([]byte, e.n*size)
		for j, column := range cut(want, e.n) {
			for lane, word := range codewords {
				column[lane*37%(size*8)/8] &^= 1 << (lane * 37 % 8)
				column[lane*37%(size*8)/8] |= (word[j] - '0') << (lane * 37 % 8)
			}
		}
		given := bytes.Repeat([]byte{0xa5}, len(want))
		for _, j := range e.message {
			copy(given[j*size:][:size], want[j*size:])
		}
		if got, err := encodeFlat(e, given, false); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%s, %d bytes a column: other codewords, error %v", e.Kernel(), size, err)
		}
		if ok, err := e.CheckShards(nil, cut(want, e.n)); !ok || err != nil {
			t.Fatalf("%s, %d bytes a column: the check fails, error %v", e.Kernel(), size, err)
		}
	}
}

func reproducePacked(t *testing.T, e *Encoder, codewords []string) {
	pack := func(columns []int) (packed []byte) {
		for _, word := range codewords {
			row := make([]byte, (len(columns)+7)/8)
			for i, j := range columns {
				row[i/8] |= (word[j] - '0') << (7 - i%8)
			}
			packed = append(packed, row...)
		}
		return packed
	}
	all := make([]int, e.n)
	for j := range all {
		all[j] = j
	}
	want := pack(all)
	got := slices.Repeat([]byte{0xa5}, len(want))
	if err := e.EncodePacked(got, pack(e.message)); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%s, packed: other codewords, error %v", e.Kernel(), err)
	}
	for _, path := range madePaths(t, e) {
		clear(got)
		if err := path.Encode(got, pack(e.message), len(codewords)); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%s, packed by %s: other codewords, error %v", e.Kernel(), path.Name, err)
		}
	}
}
