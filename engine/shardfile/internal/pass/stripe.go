package pass

import (
	"io"
	"slices"

	"github.com/ldpc/ldpc/engine/erasure"
	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
)

// A Stripe is one worker's buffer for a block of every shard.
//
// The blocks lie end to end, so the original's bytes move in one system call.
// So that a block and its seal do too, without a copy, the seal borrows the
// bytes that follow the block for the length of the call.
type Stripe struct {
	Number  int64
	Length  int // of the original's bytes in it
	Digests []format.Checksum
	Known   []bool // the block is right, and so is its digest

	layout    format.Layout
	blockSize int
	buffer    []byte
	spare     []byte   // for a block that is known, and read again
	blocks    [][]byte // scratch for calls to the code
}

func newStripe(l format.Layout) *Stripe {
	n := l.Shards()
	buffer := make([]byte, n*l.BlockSize+format.SealSize)
	preferHugePages(buffer)
	return &Stripe{layout: l, buffer: buffer, Digests: make([]format.Checksum, n), Known: make([]bool, n), blocks: make([][]byte, n)}
}

// reset makes s the stripe of that number and length. It leaves the buffer as it is.
func (s *Stripe) reset(number int64, length int) {
	s.Number, s.Length, s.blockSize = number, length, s.layout.BlockSizeFor(length)
	clear(s.Known)
}

func (s *Stripe) Original() []byte { return s.buffer[:s.Length] }

func (s *Stripe) BlockSize() int { return s.blockSize }

func (s *Stripe) Block(i int) []byte {
	return s.buffer[i*s.blockSize : (i+1)*s.blockSize : (i+1)*s.blockSize]
}

// sealed returns block i and the bytes after it, which a seal may borrow.
func (s *Stripe) sealed(i int) []byte { return s.buffer[i*s.blockSize:][:s.blockSize+format.SealSize] }

// Accept takes block i as right.
func (s *Stripe) Accept(i int) { s.Digests[i], s.Known[i] = format.Digest(s.Block(i)), true }

// Pad makes the blocks known that hold nothing but padding.
func (s *Stripe) Pad() {
	for i := s.layout.Filled(s.Number); i < s.layout.Data; i++ {
		if !s.Known[i] {
			clear(s.Block(i))
			s.Accept(i)
		}
	}
}

// Read reads a block from the shard that has that header, and returns its digest. It keeps
// the block if that is good and was not yet known.
func (s *Stripe) Read(from io.ReaderAt, h format.Header) (format.Checksum, error) {
	if s.Known[h.Index] {
		if s.spare == nil {
			s.spare = make([]byte, s.layout.BlockSize+format.SealSize)
		}
		return h.ReadSealed(from, s.spare[:s.blockSize+format.SealSize], s.Number)
	}
	sealed := s.sealed(h.Index)
	borrowed := format.Seal(sealed[s.blockSize:])
	digest, err := h.ReadSealed(from, sealed, s.Number)
	copy(sealed[s.blockSize:], borrowed[:])
	s.Digests[h.Index], s.Known[h.Index] = digest, err == nil
	return digest, err
}

// Write stores block i, which is known, in its shard.
func (s *Stripe) Write(to io.WriterAt, i int) error {
	sealed := s.sealed(i)
	borrowed, seal := format.Seal(sealed[s.blockSize:]), s.layout.Seal(i, s.Number, s.Digests[i])
	copy(sealed[s.blockSize:], seal[:])
	_, err := to.WriteAt(sealed, s.layout.BlockOffset(s.Number))
	copy(sealed[s.blockSize:], borrowed[:])
	return err
}

// AddTo adds the data blocks, which are known, to the original's checksum.
func (s *Stripe) AddTo(sum *format.Sum) { sum.Add(s.Number, s.Length, s.Digests[:s.layout.Data]) }

// Encode computes all parity blocks from the data blocks.
func (s *Stripe) Encode(code erasure.Encoder) error {
	for i := range s.blocks {
		s.blocks[i] = s.Block(i)
	}
	err := code.Encode(s.blocks)
	for i := s.layout.Data; i < len(s.blocks) && err == nil; i++ {
		s.Accept(i)
	}
	return err
}

// Decode computes the data blocks that are not known from the blocks that are, except
// for those that it is to give up.
func (s *Stripe) Decode(code erasure.Encoder, giveUp []int) error {
	wanted := make([]bool, len(s.Known))
	for i, known := range s.Known {
		// A block that is not known has no length, and the capacity to be rebuilt in its place.
		if s.blocks[i] = s.Block(i); !known {
			s.blocks[i], wanted[i] = s.blocks[i][:0], i < s.layout.Data
		}
	}
	for _, i := range giveUp {
		wanted[i] = false
	}
	if !slices.Contains(wanted, true) {
		return nil
	}
	err := code.ReconstructSome(s.blocks, wanted)
	for i := range wanted {
		if wanted[i] && err == nil {
			s.Accept(i)
		}
	}
	return err
}
