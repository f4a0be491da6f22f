package matrixio

import (
	"encoding/binary"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var fuzzLimits = within(2000, 5000, 1<<18)

// fuzzFormat reads input as the named format, or as it is guessed for "", with
// number as the option that the format takes. The result must be a clear
// error, or a matrix within the limits that survives being written.
func fuzzFormat(f *testing.F, format string, wrap change, seeds ...string) {
	option := func(number uint16) Option {
		if format == "dvb" || format == "atsc" || format == "" && number >= 360 {
			return Length(int(number))
		}
		return Lift(int(number))
	}
	add := func(text string) {
		for _, number := range []uint16{0, 3, 1440, 1800} {
			if _, _, err := readText(text, As(format), option(number)); err == nil {
				f.Add([]byte(text), number)
				return
			}
		}
	}
	for _, text := range seeds {
		f.Add([]byte(text), uint16(0))
	}
	if wrap == nil {
		for _, folder := range []string{"h", "base"} {
			files := samples(f, folder)
			for _, name := range slices.Sorted(maps.Keys(files)) {
				add(files[name])
			}
		}
		for _, c := range dialects {
			add(c.text)
		}
		for _, c := range slices.Concat(readings, sources) {
			add(c.text)
		}
		add(dvbTable)
		add("12 420 811 1402\n391 742 1290\n")
	}
	f.Fuzz(func(t *testing.T, data []byte, number uint16) {
		text := string(data)
		if wrap != nil {
			text = wrap(text)
		}
		h, notes, err := readText(text, As(format), option(number), fuzzLimits)
		if err != nil {
			wantError(t, err, "in: ")
			return
		}
		if h.Bits() < 1 || h.Bits() > 2000 || h.Checks() > 2000 || h.Ones() > 5000 {
			t.Fatalf("%d by %d with %d ones is past the limits", h.Checks(), h.Bits(), h.Ones())
		}
		if strings.ContainsFunc(notes, func(r rune) bool { return r != '\n' && !strconv.IsGraphic(r) }) {
			t.Fatalf("the notes %q are not printable", notes)
		}
		wantRoundTrips(t, h)
	})
}

func FuzzGuess(f *testing.F) {
	seeds := []string{gzipped(alistH), widened(alistH, 2, binary.LittleEndian)}
	for _, c := range refusals {
		seeds = append(seeds, c.text)
	}
	for _, c := range slices.Concat(readings, sources) {
		seeds = append(seeds, c.text)
	}
	fuzzFormat(f, "", nil, seeds...)
}

func FuzzAlist(f *testing.F)   { fuzzFormat(f, "alist", nil) }
func FuzzATSC(f *testing.F)    { fuzzFormat(f, "atsc", nil) }
func FuzzColumns(f *testing.F) { fuzzFormat(f, "columns", nil) }
func FuzzPairs(f *testing.F)   { fuzzFormat(f, "pairs", nil) }
func FuzzRows(f *testing.F)    { fuzzFormat(f, "rows", nil) }
func FuzzSets(f *testing.F)    { fuzzFormat(f, "sets", nil) }
func FuzzBase(f *testing.F)    { fuzzFormat(f, "base", nil) }
func FuzzDense(f *testing.F)   { fuzzFormat(f, "dense", nil) }
func FuzzDVB(f *testing.F)     { fuzzFormat(f, "dvb", nil) }
func FuzzMarket(f *testing.F)  { fuzzFormat(f, "mtx", nil) }
func FuzzNpy(f *testing.F)     { fuzzFormat(f, "npy", nil) }
func FuzzNpz(f *testing.F)     { fuzzFormat(f, "npz", nil) }
func FuzzOctave(f *testing.F)  { fuzzFormat(f, "octave", nil) }
func FuzzQC(f *testing.F)      { fuzzFormat(f, "qc", nil) }

func FuzzMat(f *testing.F) {
	fuzzFormat(f, "mat", nil, matFile(false, matSparseClass|matLogicalFlag, 4, 6, matStructureH+matElement(9, strings.Repeat("\x01", 11))))
}

func FuzzPchk(f *testing.F) {
	h, _, _ := readText(denseH)
	fuzzFormat(f, "pchk", nil, written(f, h, "pchk"))
}

// FuzzSciPy zips its input itself, since few changes to an archive get past its checksums.
func FuzzSciPy(f *testing.F) {
	const separator = "\xfe\xfe"
	array := func(shape, data string) string { return npyFile("|i1", shape, data) }
	seed := func(layout string, parts ...string) string {
		return strings.Join(append([]string{"format.npy", npyFile("|S3", "", layout), "shape.npy", array("2,", "\x02\x04")}, parts...), separator)
	}
	fuzzFormat(f, "npz", func(text string) string {
		parts := strings.Split(text, separator)
		return zipFile(parts[:min(len(parts)&^1, 16)]...)
	},
		seed("coo", "data.npy", array("2,", "\x01\x01"), "row.npy", array("2,", "\x00\x01"), "col.npy", array("2,", "\x03\x01")),
		seed("csr", "data.npy", array("2,", "\x01\x01"), "indices.npy", array("2,", "\x03\x01"), "indptr.npy", array("3,", "\x00\x01\x02")),
		seed("bsr", "data.npy", array("1,2,2", "\x01\x00\x01\x01"), "indices.npy", array("1,", "\x01"), "indptr.npy", array("2,", "\x00\x01")),
	)
}

func FuzzPositions(f *testing.F) {
	for _, seed := range []string{"5\n1200\n0\n", "bits = [5, 7]", ",0\n0,5\n1,7\n", "title\n1,0;2,0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		positions, err := ReadPositions(strings.NewReader(text), "in")
		if err != nil {
			wantError(t, err, "in: ")
			return
		}
		if sorted := slices.Compact(slices.Sorted(slices.Values(positions))); len(sorted) == 0 || len(sorted) != len(positions) || sorted[0] < 0 {
			t.Fatalf("read %v", positions)
		}
	})
}

// FuzzSpec only parses, since a good spec may take seconds to build.
func FuzzSpec(f *testing.F) {
	for _, c := range constructions {
		f.Add(c.example)
	}
	f.Fuzz(func(t *testing.T, spec string) {
		c, arguments, ok := cutSpec(spec)
		if !ok {
			return
		}
		values, _, err := c.parse(arguments)
		if err != nil {
			wantError(t, err)
			return
		}
		for _, value := range values {
			if value < 0 || value >= 1<<31 {
				t.Fatalf("parsed as %v", values)
			}
		}
	})
}
