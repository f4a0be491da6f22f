package shardfile

import (
	"bytes"
	"errors"
	"io"
	"math"
	"testing"

	"github.com/zeebo/xxh3"
)

// recheck makes a changed header pass its check.
func recheck(b []byte) []byte {
	littleEndian.PutUint64(b[checkAt:], xxh3.Hash(b[:checkAt]))
	return b
}

var sampleHeader = header{layout{[16]byte{1, 2}, 1, 200, 50, 16384, 1e9, checksum{3, 4}}, 249}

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
		{blockSizeAt, minBlockSize - 1, "blocks of 511 bytes"},
		{blockSizeAt, maxStripeBytes/250 + 1, "blocks of 268436 bytes"},
		{indexAt, 250, "shard 250 in a set of 250"},
		{lengthAt + 4, 1 << 28, "a length of"},
		{lengthAt + 4, math.MaxUint32, "a length of"},
	} {
		b := sampleHeader.bytes()
		littleEndian.PutUint32(b[c.at:], c.value)
		if _, err := parseHeader(b); err != errNoHeader {
			t.Errorf("%+v, with the old check: error %v", c, err)
		}
		_, err := Verify(t.Context(), files{"x": string(recheck(b))}.folder(t))
		wantError(t, err, c.want)
	}
}

func TestAStrayShardDoesNotStandInForALaterFormat(t *testing.T) {
	later := sampleHeader.bytes()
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
	claim.length = maxLength
	for i := range s.shards() {
		s.files.rehead(s.name(i), header{claim, i})
	}
	if report := wantLost(t, s.files); report.LostStripes != claim.stripes()-2 || report.Needed != 2 {
		t.Error(&LostError{report})
	}
}

func FuzzHeader(f *testing.F) {
	f.Add(sampleHeader.bytes())
	f.Add(header{layout{codeVersion: 1, data: 1, blockSize: maxStripeBytes, length: maxLength}, 0}.bytes())
	f.Add([]byte(magic))
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) == headerSize {
			b = recheck(bytes.Clone(b)) // or the fuzzer would never get past the check
		}
		l, err := parseHeader(b)
		if err != nil {
			return
		}
		if !bytes.Equal(l.bytes(), b) {
			t.Errorf("%+v is written as other bytes", l)
		}
		if int64(l.shards())*int64(l.blockSize) > maxStripeBytes || l.index >= l.shards() || !isShardName(l.name(l.index)) {
			t.Errorf("%+v is past the limits", l)
		}
		end := int64(headerSize)
		if last := l.stripes() - 1; last >= 0 {
			end = l.blockOffset(last) + int64(l.blockSizeFor(l.lengthOf(last))) + sealSize
		}
		if end < 0 || end+headerSize != l.shardSize() || l.blocksWithin(end) != l.stripes() || l.blocksWithin(end-1) != max(l.stripes()-1, 0) {
			t.Errorf("%+v: the blocks end at %d in a shard of %d bytes", l, end, l.shardSize())
		}
	})
}

// FuzzShard gives a set's only parity shard any content, under a valid header.
func FuzzShard(f *testing.F) {
	s := newSample(f, 2, 1, 1100, 1)
	f.Add([]byte(s.files[s.name(2)]))
	dir := files{s.name(0): s.files[s.name(0)]}.folder(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) >= headerSize {
			b = recheck(bytes.Clone(b))
		}
		files{s.name(2): string(b)}.write(t, dir)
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
