package format

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"
)

// recheck returns b with a check that it passes.
func recheck(b []byte) []byte {
	b = bytes.Clone(b[:len(b)-8])
	return littleEndian.AppendUint64(b, xxh3.Hash(b))
}

func TestChosenBlockSizes(t *testing.T) {
	for _, c := range []struct {
		data, parity int
		length       int64
		want         int
	}{
		{200, 50, 0, 1 << 10},
		{200, 50, 10e6, 2 << 10},
		{200, 50, MaxLength, 64 << 10},
		{10, 4, MaxLength, 64 << 10},
		{10000, 2000, MaxLength, 4 << 10},
		{MaxShards - 1, 1, MaxLength, MinBlockSize},
		{MaxShards - 1, 1, 0, MinBlockSize},
	} {
		if got := (Layout{Data: c.data, Parity: c.parity}).ChooseBlockSize(c.length); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestNamesSortInShardOrder(t *testing.T) {
	for _, shards := range []int{1, 1000, 1001, MaxShards} {
		l := Layout{Data: shards}
		names := []string{l.Name(0), l.Name(shards / 11), l.Name(shards - 1)}
		if !slices.IsSorted(names) || len(names[0]) != len(names[2]) || !IsShardName(names[2]) {
			t.Errorf("%d shards: %q", shards, names)
		}
	}
}

func TestDamagedRecordsNameNothing(t *testing.T) {
	b := Record{ID{1}, []ID{{2}, {3}}}.Bytes()
	for i := range b {
		flipped := bytes.Clone(b)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{flipped, b[:i], append(bytes.Clone(b), b[i])} {
			if _, err := ParseRecord(damaged); err != ErrRotten {
				t.Fatalf("%x: error %v", damaged, err)
			}
		}
	}
	b[8]++
	if _, err := ParseRecord(recheck(b)); err == nil || !strings.Contains(err.Error(), "later release") {
		t.Errorf("error %v", err)
	}
}

func TestTheLongestRecord(t *testing.T) {
	for count, valid := range map[int]bool{0: true, MaxReplaced: true, MaxReplaced + 1: false} {
		if r, err := ParseRecord(Record{Replaces: make([]ID, count)}.Bytes()); (err == nil) != valid || valid && len(r.Replaces) != count {
			t.Errorf("%d sets: got %d, error %v", count, len(r.Replaces), err)
		}
	}
}

func FuzzRecord(f *testing.F) {
	f.Add(Record{ID{1}, []ID{{2}, {3}}}.Bytes())
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) >= 8 {
			b = recheck(b) // or the fuzzer would never get past the check
		}
		if r, err := ParseRecord(b); err == nil && !bytes.Equal(r.Bytes(), b) {
			t.Errorf("%+v is written as other bytes", r)
		}
	})
}

func FuzzHeader(f *testing.F) {
	f.Add(Header{Layout{ID{1, 2}, 1, 200, 50, 16384, 1e9, Checksum{3, 4}}, 249}.Bytes())
	f.Add(Header{Layout{CodeVersion: 1, Data: 1, BlockSize: MaxStripeBytes, Length: MaxLength}, 0}.Bytes())
	f.Add([]byte(shardMagic))
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) == HeaderSize {
			b = recheck(b) // or the fuzzer would never get past the check
		}
		l, err := ParseHeader(b)
		if err != nil {
			return
		}
		if !bytes.Equal(l.Bytes(), b) {
			t.Errorf("%+v is written as other bytes", l)
		}
		if int64(l.Shards())*int64(l.BlockSize) > MaxStripeBytes || l.Index >= l.Shards() || !IsShardName(l.Name(l.Index)) {
			t.Errorf("%+v is past the limits", l)
		}
		end := int64(HeaderSize)
		if last := l.Stripes() - 1; last >= 0 {
			end = l.BlockOffset(last) + int64(l.BlockSizeFor(l.LengthOf(last))) + SealSize
		}
		if end < 0 || end+HeaderSize != l.ShardSize() || l.BlocksWithin(end) != l.Stripes() || l.BlocksWithin(end-1) != max(l.Stripes()-1, 0) {
			t.Errorf("%+v: the blocks end at %d in a shard of %d bytes", l, end, l.ShardSize())
		}
	})
}
