package shardfile

import (
	"bytes"
	"maps"
	"testing"
)

// The files in testdata/v1 are what users have on their disks. Never write them again.
func TestStoredSet(t *testing.T) {
	const data, parity = 40, 20
	original := make([]byte, 41_001)
	for i := range original {
		original[i] = byte(i*i/7 + i>>8)
	}
	stored := readFiles(t, "testdata/v1")
	report := wantStatus(t, "testdata/v1", Intact)
	if want := (Set{"000102030405060708090a0b0c0d0e0f", data, parity, 41_001, 512, 3, 1234}); report.Set != want {
		t.Fatalf("the set is %+v, want %+v", report.Set, want)
	}

	damaged, l := maps.Clone(stored), layout{Data: data, Parity: parity}
	for _, index := range []int{0, 5, 11, 17, 23, 40, 59} {
		delete(damaged, l.Name(index))
	}
	dir := damaged.folder(t)
	wantJoin(t, dir, original)
	wantRepair(t, dir, stored)

	dir = t.TempDir()
	_, err := Split(t.Context(), bytes.NewReader(original), dir, data, parity, quick(t), func(j *job) {
		j.id, j.blockSize = [16]byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, 512
	})
	must(t, err)
	wantFiles(t, dir, stored)
}
