package matrixio

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ldpc/ldpc/schedule/matrixio/internal/arrays"
	"github.com/ldpc/ldpc/schedule/matrixio/internal/request"
	"github.com/ldpc/ldpc/schedule/tanner"
)

var (
	writerOf = map[string]func(*bufio.Writer, *tanner.Graph) error{"alist": writeAlist, "dense": writeDense, "mtx": writeMarket, "pchk": writePchk}
	formatOf = map[string]string{".alist": "alist", ".dense": "dense", ".txt": "dense", ".mtx": "mtx", ".pchk": "pchk"}
)

func listKeys[V any](m map[string]V) string { return strings.Join(slices.Sorted(maps.Keys(m)), ", ") }

// Write writes h in the format "alist", "mtx", "dense" or "pchk". It refuses
// dense text that would be too large to read again.
func Write(w io.Writer, h *tanner.Graph, format string) error {
	if w == nil || h == nil || h.Bits() == 0 {
		return errors.New("writing a matrix needs a writer and a matrix with at least one column")
	}
	write := writerOf[strings.ToLower(format)]
	if write == nil {
		return fmt.Errorf("cannot write the matrix format %s; the choices are %s", request.Quote(format), listKeys(writerOf))
	}
	buffered := bufio.NewWriterSize(w, 1<<16)
	return cmp.Or(write(buffered, h), buffered.Flush()) // which reports the first error of any write
}

// FormatFor returns the format for [Write] that the extension of path asks for:
// .alist, .mtx, .pchk, or .dense or .txt for dense text.
func FormatFor(path string) (string, error) {
	if format, ok := formatOf[strings.ToLower(filepath.Ext(path))]; ok {
		return format, nil
	}
	return "", named(path, fmt.Errorf("the extension names no format that can be written; use one of %s", listKeys(formatOf)))
}

// writeAlist pads lists with zeros, as MacKay's own programs need, unless a
// few heavy lists would make the padding most of a large file.
func writeAlist(w *bufio.Writer, h *tanner.Graph) error {
	halves := []*tanner.Graph{h.Transpose(), h}
	var weights [2][]int32
	var heaviest [2]int
	var padded int64
	for half, g := range halves {
		weights[half] = make([]int32, g.Checks())
		for i := range g.Checks() {
			weights[half][i], heaviest[half] = int32(len(g.Check(i))), max(heaviest[half], len(g.Check(i)))
		}
		padded += int64(heaviest[half]) * int64(g.Checks())
	}
	fmt.Fprintf(w, "%d %d\n%d %d\n", h.Bits(), h.Checks(), heaviest[0], heaviest[1])
	writeLine(w, weights[0], 0, 0)
	writeLine(w, weights[1], 0, 0)
	if padded > max(1<<24, 8*int64(h.Ones())) {
		heaviest = [2]int{}
	}
	for half, g := range halves {
		for i := range g.Checks() {
			writeLine(w, g.Check(i), 1, heaviest[half])
		}
	}
	return nil
}

func writeDense(w *bufio.Writer, h *tanner.Graph) error {
	if h.Checks() == 0 {
		return errors.New("dense text cannot hold a matrix without rows; write alist")
	}
	if size := 2 * int64(h.Bits()) * int64(h.Checks()); size > request.MaxFileBytes {
		return fmt.Errorf("as dense text the matrix would take %d bytes, and the limit is %d; write alist or mtx", size, request.MaxFileBytes)
	}
	zeros := append(bytes.Repeat([]byte("0 "), h.Bits()-1), "0\n"...)
	line := make([]byte, len(zeros))
	for i := range h.Checks() {
		copy(line, zeros)
		for _, bit := range h.Check(i) {
			line[2*bit] = '1'
		}
		w.Write(line)
	}
	return nil
}

func writeMarket(w *bufio.Writer, h *tanner.Graph) error {
	// More programs read integer than pattern, and a last line that is cut short shows.
	w.WriteString("%%MatrixMarket matrix coordinate integer general\n")
	fmt.Fprintln(w, h.Checks(), h.Bits(), h.Ones())
	for i := range h.Checks() {
		for _, j := range h.Check(i) {
			writeLine(w, []int32{int32(i), j, 0}, 1, 0)
		}
	}
	return nil
}

func writePchk(w *bufio.Writer, h *tanner.Graph) error {
	word := func(x int) { w.Write(binary.LittleEndian.AppendUint32(w.AvailableBuffer(), uint32(x))) }
	w.WriteString(arrays.PchkMagic)
	word(h.Checks())
	word(h.Bits())
	for i := range h.Checks() {
		if len(h.Check(i)) > 0 {
			word(-(i + 1))
		}
		for _, j := range h.Check(i) {
			word(int(j) + 1)
		}
	}
	word(0)
	return nil
}

// writeLine writes numbers with so much added to each, and then zeros up to the
// given width. Errors wait in w.
func writeLine(w *bufio.Writer, numbers []int32, add int32, width int) {
	for i := range max(len(numbers), width) {
		buffer, x := w.AvailableBuffer(), int32(0)
		if i > 0 {
			buffer = append(buffer, ' ')
		}
		if i < len(numbers) {
			x = numbers[i] + add
		}
		w.Write(strconv.AppendInt(buffer, int64(x), 10))
	}
	w.WriteByte('\n')
}
