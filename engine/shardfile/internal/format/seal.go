package format

import (
	"crypto/subtle"
	"io"
	"sync"

	"github.com/zeebo/xxh3"
)

// A Checksum is an XXH3-128 hash in its canonical, big-endian form, or the XOR of several.
type Checksum [16]byte

// Digest returns the checksum of a block.
func Digest(b []byte) Checksum { return xxh3.Hash128(b).Bytes() }

const SealSize = 16

// A Seal follows each block and binds it to its set, shard and stripe. It also
// has the shard's index and the start of the set's ID in the clear, so that a
// file with neither a header nor its name can still be placed.
type Seal [SealSize]byte

func (l Layout) Seal(index int, stripe int64, digest Checksum) (s Seal) {
	var bound [16 + 4 + 8 + 16]byte
	copy(bound[:], l.ID[:])
	littleEndian.PutUint32(bound[16:], uint32(index))
	littleEndian.PutUint64(bound[20:], uint64(stripe))
	copy(bound[28:], digest[:])

	copy(s[:4], l.ID[:])
	littleEndian.PutUint32(s[4:], uint32(index))
	littleEndian.PutUint64(s[8:], xxh3.Hash(bound[:]))
	return s
}

// ClaimedIndex returns the shard that s names, if it looks like a seal of this set.
func (l Layout) ClaimedIndex(s Seal) (index int, ok bool) {
	claim := littleEndian.Uint32(s[4:])
	return int(claim), [4]byte(s[:]) == [4]byte(l.ID[:]) && claim < uint32(l.Shards())
}

// ReadSealed reads the shard's block and seal of a stripe into sealed, and returns the
// block's digest. The error is ErrRotten if the two disagree.
func (h Header) ReadSealed(from io.ReaderAt, sealed []byte, stripe int64) (Checksum, error) {
	if n, err := from.ReadAt(sealed, h.BlockOffset(stripe)); n < len(sealed) {
		return Checksum{}, err
	}
	size := len(sealed) - SealSize
	digest := Digest(sealed[:size])
	if Seal(sealed[size:]) != h.Seal(h.Index, stripe, digest) {
		return Checksum{}, ErrRotten
	}
	return digest, nil
}

// A Sum gathers the checksum of the original. Each stripe adds a hash of its
// place, its length and its data blocks' digests. Stripes may therefore come in
// any order, and no byte is hashed a second time.
type Sum struct {
	Checksum Checksum
	mu       sync.Mutex
	terms    []byte
}

// Add is safe for concurrent use.
func (s *Sum) Add(stripe int64, length int, digests []Checksum) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.terms = littleEndian.AppendUint64(littleEndian.AppendUint64(s.terms[:0], uint64(stripe)), uint64(length))
	for _, digest := range digests {
		s.terms = append(s.terms, digest[:]...)
	}
	term := Digest(s.terms)
	subtle.XORBytes(s.Checksum[:], s.Checksum[:], term[:])
}
