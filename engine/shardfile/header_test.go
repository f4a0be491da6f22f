package shardfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

// recheck makes a changed header pass its check.
func recheck(b []byte) []byte {
	binary.LittleEndian.PutUint64(b[checkAt:], xxh3.Hash(b[:checkAt]))
	return b
}

// Offsets in a header, as docs/shard-format.md gives them.
const formatAt, codeAt, dataAt, parityAt, blockSizeAt, indexAt, lengthAt, checkAt = 8, 12, 16, 20, 24, 28, 32, 72

var sampleHeader = format.Header{Layout: layout{ID: format.ID{1, 2}, CodeVersion: 1, Data: 200, Parity: 50, BlockSize: 16384, Length: 1e9}, Index: 249}

func TestImpossibleHeadersAreRefused(t *testing.T) {
	for _, c := range []struct {
		at    int
		value uint32
		want  string
	}{
		{formatAt, 2, "format 2 needs a later release"},
		{codeAt, 0, "code 0 needs a later release"},
		{codeAt, 3, "code 3 needs a later release"},
		{dataAt, 0, "at least one"},
		{dataAt, math.MaxUint32, "the limit is 131072"},
		{parityAt, math.MaxUint32 - 199, "the limit is 131072"},
		{parityAt, 20001, "for each data shard"},
		{blockSizeAt, 0, "blocks of 0 bytes"},
		{blockSizeAt, format.MinBlockSize - 1, "blocks of 511 bytes"},
		{blockSizeAt, format.MaxStripeBytes/250 + 1, "blocks of 268436 bytes"},
		{indexAt, 250, "shard 250 in a set of 250"},
		{lengthAt + 4, 1 << 28, "a length of"},
		{lengthAt + 4, math.MaxUint32, "a length of"},
	} {
		b := sampleHeader.Bytes()
		binary.LittleEndian.PutUint32(b[c.at:], c.value)
		if _, err := format.ParseHeader(b); err != format.ErrRotten {
			t.Errorf("%+v, with the old check: error %v", c, err)
		}
		_, err := Verify(t.Context(), files{"x": string(recheck(b))}.folder(t))
		wantError(t, err, c.want)
	}
}

func TestAStrayShardDoesNotStandInForALaterFormat(t *testing.T) {
	later := sampleHeader.Bytes()
	later[formatAt]++
	recheck(later)
	dir := newSample(t, 1, 0, 10, 1).files.with(files{"a": string(later), "b": string(later)}).folder(t)
	_, err := JoinTo(t.Context(), dir, io.Discard)
	wantError(t, err, "needs a later release")
}

// If the work followed the claim and not the files, this would not end.
func TestAHugeClaimCostsLittle(t *testing.T) {
	s := newSample(t, 2, 1, 3000, 1)
	claim := s.layout
	claim.Length = format.MaxLength
	for i := range s.Shards() {
		s.files.rehead(s.Name(i), format.Header{Layout: claim, Index: i})
	}
	if report := wantLost(t, s.files); report.LostStripes != claim.Stripes()-2 || report.Needed != 2 {
		t.Error(&LostError{report})
	}
}

// FuzzShard gives a set's only parity shard any content, under a valid header.
func FuzzShard(f *testing.F) {
	s := newSample(f, 2, 1, 1100, 1)
	f.Add([]byte(s.files[s.Name(2)]))
	dir := files{s.Name(0): s.files[s.Name(0)]}.folder(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) >= format.HeaderSize {
			b = recheck(bytes.Clone(b))
		}
		files{s.Name(2): string(b)}.write(t, dir)
		var out bytes.Buffer
		_, err := JoinTo(t.Context(), dir, &out)
		if err == nil && !bytes.Equal(out.Bytes(), s.original) || err != nil && out.Len() > 0 {
			t.Fatalf("wrote %d bytes that are not the original; error %v", out.Len(), err)
		}
		if errors.As(err, new(*LostError)) {
			wantStatus(t, dir, Lost)
		}
	})
}
