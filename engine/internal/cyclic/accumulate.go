package cyclic

import (
	"encoding/binary"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
)

// An accumulator makes the parity of a repeat-accumulate code from the blocks of
// its base matrix, as circulant.Base describes: it interleaves them, and takes the
// running XOR.
//
// To interleave is to transpose. The blocks go in bands of up to 64, each as the
// rows of one transpose, which gives a word for every bit of a block.
type accumulator struct {
	size, blocks int
	messageBits  int
	columns      *asm.Columns
}

const bandBlocks = 64

func newAccumulator(k asm.Kernel, size, blocks, messageBits int) (*accumulator, error) {
	// The padding of a row is transposed too, which keeps to whole vectors.
	positions := make([]int, 8*rowBytes(size))
	for i := range positions {
		positions[i] = i
	}
	columns, err := k.Columns(positions, 8)
	return &accumulator{size, blocks, messageBits, columns}, err
}

// rowBytes returns the distance between two blocks in an accumulator's input.
func rowBytes(size int) int { return (size + 127) / 128 * 16 }

// accumulatorInput returns the spans that an accumulator takes of the blocks from
// first on. Each band is in reverse order, since a transpose puts its first row in
// the lowest bit of a word.
func accumulatorInput(size, first, blocks int) (spans []span) {
	for band := 0; band < blocks; band += bandBlocks {
		for block := min(band+bandBlocks, blocks) - 1; block >= band; block-- {
			spans = append(spans, span{int32(first + block), 0, size}, span{unused, 0, 8*rowBytes(size) - size})
		}
	}
	return spans
}

// accumulate fills codeword with the message and then the parity.
func (a *accumulator) accumulate(codeword, message, blocks []byte) error {
	stride := rowBytes(a.size)
	bands, bandBytes := (a.blocks+bandBlocks-1)/bandBlocks, 64*stride
	scratch := run.GetScratch(bands * bandBytes)
	defer scratch.Release()
	for g := range bands {
		rows := min(a.blocks-g*bandBlocks, bandBlocks)
		if err := a.columns.ToLanes(scratch.Bytes[g*bandBytes:], blocks[g*bandBytes:], stride, rows); err != nil {
			return err
		}
	}
	whole, odd := a.messageBits/8, uint(a.messageBits%8)
	copy(codeword, message[:whole])
	parity := codeword[whole:]
	a.join(parity, scratch.Bytes, bandBytes, odd)
	if odd != 0 {
		parity[0] |= message[whole] &^ (0xff >> odd)
	}
	parity[len(parity)-1] &= 0xff << (-(a.messageBits + a.blocks*a.size) & 7)
	return nil
}

// join writes the running XOR of the bands' words, taken in turn, after a number
// of zero bits.
func (a *accumulator) join(parity, words []byte, bandBytes int, used uint) {
	var pending, carry uint64 // pending has its top used bits filled
	lastBand, lastCount := (a.blocks-1)/bandBlocks*bandBytes, uint((a.blocks-1)%bandBlocks+1)
	for at := 0; at < 8*a.size; at += 8 {
		for band := at; band < lastBand; band += bandBytes { // Each of these fills a word.
			next := binary.LittleEndian.Uint64(words[band:])
			sums := runningXOR(pending|next>>(used&63)) ^ carry
			binary.BigEndian.PutUint64(parity, sums)
			parity, carry, pending = parity[8:], -(sums & 1), next<<1<<(^used&63)
		}
		next := binary.LittleEndian.Uint64(words[lastBand+at:]) << (-lastCount & 63)
		pending |= next >> (used & 63)
		if used += lastCount; used >= 64 {
			sums := runningXOR(pending) ^ carry
			binary.BigEndian.PutUint64(parity, sums)
			parity, carry, used = parity[8:], -(sums & 1), used-64
			pending = next << 1 << ((lastCount - used - 1) & 63)
		}
	}
	var last [8]byte
	binary.BigEndian.PutUint64(last[:], runningXOR(pending)^carry)
	copy(parity, last[:])
}

// runningXOR replaces each bit by the XOR of it and all higher ones.
func runningXOR(x uint64) uint64 {
	x ^= x >> 1
	x ^= x >> 2
	x ^= x >> 4
	x ^= x >> 8
	x ^= x >> 16
	return x ^ x>>32
}

// cycles estimates the time of one call.
func (a *accumulator) cycles(k asm.Kernel) int {
	cycles := (a.blocks + bandBlocks - 1) / bandBlocks * (14*a.size + 200)
	if k.Name() == "generic" || k.Name() == "sse2" { // Their transposes are portable Go.
		cycles += a.blocks * a.size / 3
	}
	return cycles
}
