package bench

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/bench/internal/verify"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

// vectors are random packed messages and their codewords, with zeros for padding.
type vectors struct {
	k, n                int // bits
	messages, codewords []byte
}

// isWhole reports whether p sends each column once, in order.
func isWhole(p *schedule.Program) bool {
	return !p.Reorders() && len(p.SentBits()) == p.Graph().Bits()
}

// vectorBytes is the memory that newVectors takes at its peak.
func vectorBytes(p *schedule.Program, count int) float64 {
	return float64(count)*float64(2*len(p.MessageBits())+2*p.Graph().Bits()+len(p.SendOrder())+40)/8 + 2*encoderBytes(p)
}

// newVectors takes nothing on trust. It checks whole codewords against H, and then picks
// the bits that p sends, one by one.
func newVectors(ctx context.Context, p *schedule.Program, count int) (*vectors, error) {
	h, labels, whole := p.Graph(), p.Decomposition().Message, p
	if !isWhole(p) {
		var err error
		if whole, err = schedule.Compile(h, schedule.MessageAt(labels), schedule.WithContext(ctx), schedule.WithDenseLimit(h.Checks())); err != nil {
			return nil, err
		}
	}
	enc, err := engine.New(whole)
	if err != nil {
		return nil, err
	}
	messages, codewords := make([]byte, count*enc.MessageSize()), make([]byte, count*enc.CodewordSize())
	newRandom().Read(messages)
	shortened := p.Shortened()
	var kept []int // of the whole message's bits
	mask := make([]byte, enc.MessageSize())
	for i, column := range labels {
		if _, isShortened := slices.BinarySearch(shortened, column); !isShortened {
			kept = append(kept, i)
			mask[i/8] |= 0x80 >> (i % 8)
		}
	}
	for message := range slices.Chunk(messages, len(mask)) {
		for i := range message {
			message[i] &= mask[i]
		}
	}
	if err := enc.EncodePacked(codewords, messages); err != nil {
		return nil, err
	}
	if err := verify.Packed(h, labels, bytes.NewReader(messages), codewords); err != nil {
		return nil, fmt.Errorf("ldpc is wrong, so nothing was timed: %w", err)
	}
	order := p.SendOrder()
	if whole != p {
		messages, codewords = pickBits(messages, enc.MessageSize(), kept), pickBits(codewords, enc.CodewordSize(), order)
	}
	return &vectors{len(kept), len(order), messages, codewords}, nil
}

// pickBits returns packed words that have those bits of each of the words of size bytes.
func pickBits(words []byte, size int, bits []int) []byte {
	picked := make([]byte, len(words)/size*packedSize(len(bits)))
	for i := range len(words) / size {
		from, to := words[i*size:], picked[i*packedSize(len(bits)):]
		for j, bit := range bits {
			to[j>>3] |= from[bit>>3] << (bit & 7) & 0x80 >> (j & 7)
		}
	}
	return picked
}
