package shardfile

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/schedule/tanner"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

// appendGap adds a gap after the others, and joins it to the last if they touch.
func appendGap(gaps []Gap, gap Gap) []Gap {
	if n := len(gaps) - 1; n >= 0 && gaps[n].Offset+gaps[n].Length == gap.Offset {
		return append(gaps[:n], Gap{gaps[n].Offset, gaps[n].Length + gap.Length})
	}
	return append(gaps, gap)
}

// salvaged returns the gaps of a partial join. It checks that a file and a stream
// both get the original with zeros in just those.
func (s sample) salvaged(t *testing.T, damaged files) []Gap {
	t.Helper()
	dir, outDir := damaged.folder(t), t.TempDir()
	var stream bytes.Buffer
	_, errFile := Join(t.Context(), dir, filepath.Join(outDir, "out"), Partial(), WithWorkers(2), quick(t))
	_, errStream := JoinTo(t.Context(), dir, &stream, Partial(), WithWorkers(2))
	var gaps [2][]Gap
	for i, err := range []error{errFile, errStream} {
		if partial := (*PartialError)(nil); errors.As(err, &partial) {
			gaps[i] = partial.Gaps
		} else {
			must(t, err)
		}
	}
	want := slices.Clone(s.original)
	for _, gap := range gaps[0] {
		clear(want[gap.Offset:][:gap.Length])
	}
	if wantFiles(t, outDir, files{"out": string(want)}); !bytes.Equal(stream.Bytes(), want) || !slices.Equal(gaps[0], gaps[1]) {
		t.Fatalf("the stream differs from the file; gaps %v", gaps)
	}
	return gaps[0]
}

// A lost block can be rebuilt just if its column is independent of the other lost ones.
func TestSalvageLosesOnlyWhatEliminationDoes(t *testing.T) {
	const data, parity, stripes = 14, 8, 3
	s := newSample(t, data, parity, data*format.MinBlockSize*stripes, 1)
	h, err := tanner.Storage(data, parity)
	must(t, err)
	random, rebuilt := rand.New(rand.NewPCG(3, 4)), 0
	for range 10 {
		damaged := maps.Clone(s.files)
		var want []Gap
		for stripe := range int64(stripes) {
			lost := make([]bool, s.Shards())
			for _, i := range random.Perm(s.Shards())[:5+random.IntN(6)] {
				damaged.flip(s.Name(i), s.BlockOffset(stripe))
				lost[i] = true
			}
			for i := range data {
				others := slices.Clone(lost)
				others[i] = false
				if deficit(h, others) < deficit(h, lost) {
					want = appendGap(want, Gap{stripe*s.StripeLength() + int64(i)*format.MinBlockSize, format.MinBlockSize})
				} else if lost[i] && deficit(h, lost) > 0 {
					rebuilt++
				}
			}
		}
		if got := s.salvaged(t, damaged); !slices.Equal(got, want) {
			t.Fatalf("gaps %v, want %v", got, want)
		}
	}
	if rebuilt == 0 {
		t.Error("no block of a lost stripe could be rebuilt; the test needs some")
	}
}

func TestSalvageAtTheEnd(t *testing.T) {
	s := newSample(t, 4, 0, 2*4*format.MinBlockSize+5, 1) // the last stripe has blocks of 2, 2, 1 and 0 bytes
	short, padding, last := files{}, maps.Clone(s.files), maps.Clone(s.files)
	for name, content := range s.files {
		short[name] = content[:s.BlockOffset(1)+7]
	}
	short.flip(s.Name(3), s.BlockOffset(0))
	padding.flip(s.Name(3), s.BlockOffset(2))
	last.flip(s.Name(2), s.BlockOffset(2))
	for _, c := range []struct {
		damaged files
		want    []Gap
	}{{s.files, nil}, {short, []Gap{{1536, 2565}}}, {padding, nil}, {last, []Gap{{4100, 1}}}} {
		if got := s.salvaged(t, c.damaged); !slices.Equal(got, c.want) {
			t.Errorf("gaps %v, want %v", got, c.want)
		}
	}
}

func TestSalvageWritesNothingThatItCannotVouchFor(t *testing.T) {
	s := newSample(t, 2, 1, 3000, 1)
	lie := maps.Clone(s.files)
	s.reseal(lie, 0, 1)
	for _, damaged := range []files{lie, {s.Name(2): s.files[s.Name(2)]}} {
		wantLost(t, damaged, Partial())
	}
	_, err := JoinTo(t.Context(), t.TempDir(), io.Discard, Partial())
	wantError(t, err, "holds no shards")
}

func TestVersion2UnderDamage(t *testing.T) {
	for _, shape := range [][2]int{{4, 2}, {40, 20}} { // Reed-Solomon and LDPC
		s := newSample(t, shape[0], shape[1], 3*shape[0]*format.MinBlockSize, 1, WithCodeVersion(2))
		damaged := maps.Clone(s.files)
		delete(damaged, s.Name(1))
		damaged.flip(s.Name(s.Data), s.BlockOffset(0))
		dir := damaged.folder(t)
		if report := wantStatus(t, dir, Repairable); report.CodeVersion != 2 {
			t.Errorf("got %+v", report)
		}
		wantJoin(t, dir, s.original)
		wantRepair(t, dir, s.files)

		for i := s.Data; i < s.Shards(); i++ {
			damaged.flip(s.Name(i), s.BlockOffset(1))
		}
		if got, want := s.salvaged(t, damaged), []Gap{{s.StripeLength() + format.MinBlockSize, format.MinBlockSize}}; !slices.Equal(got, want) {
			t.Errorf("%v: gaps %v, want %v", shape, got, want)
		}
	}
}
