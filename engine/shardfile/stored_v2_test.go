package shardfile

import (
	"bytes"
	"maps"
	"testing"

	"github.com/ldpc/ldpc/engine/erasure"
)

// The files in testdata/v2* are what users have on their disks. Never write them again.
func TestStoredSetsOfVersion2(t *testing.T) {
	for stored, want := range map[string]Set{
		"testdata/v2":              {"000102030405060708090a0b0c0d0e0f", 40, 20, 41_001, 512, 3, 1234},
		"testdata/v2-reed-solomon": {"000102030405060708090a0b0c0d0e0f", 6, 3, 7001, 512, 3, 1375},
	} {
		t.Run(stored, func(t *testing.T) {
			original := make([]byte, want.Length)
			for i := range original {
				original[i] = byte(i*i/7 + i>>8)
			}
			dir := t.TempDir()
			_, err := Split(t.Context(), bytes.NewReader(original), dir, want.Data, want.Parity, WithCodeVersion(2), quick(t), func(j *job) {
				j.id, j.blockSize = [16]byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}, want.BlockSize
			})
			must(t, err)
			shards := readFiles(t, stored)
			wantFiles(t, dir, shards)
			if report := wantStatus(t, stored, Intact); report.Set != want || report.CodeVersion != 2 {
				t.Fatalf("the set is %+v of version %d", report.Set, report.CodeVersion)
			}

			// The blocks are a stripe of package erasure, where the format says that they are.
			l := layout{Data: want.Data, Parity: want.Parity}
			blocks := make([][]byte, l.Shards())
			for i := range blocks {
				blocks[i] = []byte(shards[l.Name(i)][80+512+16:][:512])
			}
			code, err := erasure.New(l.Data, l.Parity, erasure.WithVersion(2))
			must(t, err)
			if ok, err := code.Verify(blocks); !ok || !bytes.Equal(blocks[0], original[l.Data*512:][:512]) {
				t.Errorf("the second stripe is not as specified; error %v", err)
			}

			damaged := maps.Clone(shards)
			for index := 0; index < l.Shards(); index += 4 {
				delete(damaged, l.Name(index))
			}
			dir = damaged.folder(t)
			wantJoin(t, dir, original)
			wantRepair(t, dir, shards)
		})
	}
}
