package engine

import (
	"errors"
	"fmt"
	"math/bits"
	"sync/atomic"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/bitslice"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/run"
)

// EncodePacked encodes any number of packed messages. A message takes
// [Encoder.MessageSize] bytes and a codeword [Encoder.CodewordSize], most significant bit
// first, and codewords must have room for exactly as many as there are messages. The two
// slices must not overlap. A codeword holds the columns of [schedule.Program.SendOrder].
//
// Bits that pad a message to a whole byte are ignored, and so are lost: to encode
// arbitrary bytes, use [Encoder.EncodeStream]. Those of a codeword are set to zero.
//
// It slices the messages in batches of 64 or more. If the code is quasi-cyclic,
// as those of 5G, Wi-Fi and DVB are, it works on the circulants instead whenever
// that is faster, and compiles that work once it has been done often enough. For a
// short code that is often given a few messages, it tabulates the generator matrix,
// in up to 4 MiB. The codewords are the same either way.
func (e *Encoder) EncodePacked(codewords, messages []byte) error {
	if router := e.routerForOne(codewords, messages); router != nil {
		return router.Encode(codewords, messages, 1)
	}
	count, err := e.countPairs(codewords, messages)
	if err != nil {
		return err
	}
	if e.order != nil {
		return e.encodeInOrder(codewords, messages, count)
	}
	router, err := e.packed.router.Get(e.planRoutes)
	if err != nil {
		return err
	}
	return router.Encode(codewords, messages, count)
}

// routerForOne returns the router if there is one already, and the buffers are right for a
// single message. That may take only 20 ns to encode, beside which the full checks are slow.
func (e *Encoder) routerForOne(codeword, message []byte) *route.Router {
	if e == nil || len(codeword) != (e.sentBits+7)>>3 || len(message) != (len(e.message)+7)>>3 || asm.Overlap(codeword, message) {
		return nil
	}
	return e.packed.planned.Load()
}

// CheckPacked tests packed codewords against every row of H, and returns the
// indexes of those that fail, in rising order. Padding bits are ignored. A
// punctured codeword passes if any values of its punctured bits would make it pass.
func (e *Encoder) CheckPacked(codewords []byte) (failed []int, err error) {
	count, err := e.countCodewords(codewords)
	if err != nil {
		return nil, err
	}
	if e.order != nil {
		return e.checkInOrder(codewords, count)
	}
	plan, err := e.packed.check.Get(e.planCheck)
	if err != nil {
		return nil, err
	}
	verdicts := run.GetScratch(packedSize(count))
	defer verdicts.Release()
	if err := e.runPacked(plan, packedCall{codewords: codewords, failed: verdicts.Bytes}, count, checkBatch); err != nil {
		return nil, err
	}
	// Lanes that are left over hold the zero codeword, which never fails.
	for i, lanes := range verdicts.Bytes {
		for ; lanes != 0; lanes &= lanes - 1 {
			failed = append(failed, 8*i+bits.TrailingZeros8(lanes))
		}
	}
	return failed, nil
}

// ExtractPacked is the reverse of [Encoder.EncodePacked]: it copies the message
// bits out of each codeword. It neither checks nor corrects them.
//
// It solves for message bits that are punctured. If the bits that are sent do not
// determine those, the error wraps a [*schedule.UndeterminedError], even in a call
// with no codewords.
func (e *Encoder) ExtractPacked(messages, codewords []byte) error {
	count, err := e.countPairs(codewords, messages)
	if err != nil {
		return err
	}
	if e.order != nil {
		return e.extractInOrder(messages, codewords, count)
	}
	plan, err := e.packed.extract.Get(e.planExtract)
	if err != nil {
		return err
	}
	if plan.messageFirst {
		return e.copyMessages(messages, codewords, count)
	}
	return e.runPacked(plan, packedCall{codewords: codewords, messages: messages}, count, extractBatch)
}

// copyMessages extracts messages that are the first bits of their codewords.
func (e *Encoder) copyMessages(messages, codewords []byte, count int) error {
	size := packedSize(len(e.message))
	if err := e.kernel.CopyRows(messages, codewords, size, packedSize(e.sentBits), count, size); err != nil {
		return err
	}
	if used := len(e.message) % 8; used != 0 {
		for last := size - 1; last < len(messages); last += size {
			messages[last] &^= 0xff >> used
		}
	}
	return nil
}

// packedSize returns the bytes that a row of that many bits takes.
func packedSize(bits int) int { return (bits + 7) / 8 }

func (e *Encoder) countCodewords(codewords []byte) (int, error) {
	if err := e.usable(); err != nil {
		return 0, err
	}
	size := e.CodewordSize()
	if len(codewords)%size != 0 {
		return 0, fmt.Errorf("%d bytes are not a whole number of codewords: each has %d bits and takes %d bytes", len(codewords), e.CodewordBitLen(), size)
	}
	return len(codewords) / size, nil
}

// countPairs checks that there is one message for each codeword.
func (e *Encoder) countPairs(codewords, messages []byte) (int, error) {
	count, err := e.countCodewords(codewords)
	if err != nil {
		return 0, err
	}
	size := packedSize(len(e.message))
	switch {
	case size == 0:
		return 0, errors.New("the program has no message bits")
	case int64(len(messages)) == int64(count)*int64(size) && !asm.Overlap(codewords, messages):
		return count, nil // without the time of another division
	case len(messages)%size != 0:
		return 0, fmt.Errorf("%d bytes are not a whole number of messages: each has %d bits and takes %d bytes", len(messages), len(e.message), size)
	case len(messages)/size != count:
		return 0, fmt.Errorf("got %d messages of %d bytes, but %d codewords of %d bytes; there must be as many of each", len(messages)/size, size, count, e.CodewordSize())
	}
	return 0, errors.New("the codewords overlap the messages; give each a buffer of its own")
}

// A packedCall is the caller's buffers, or the part of them that one batch takes.
type packedCall struct {
	codewords, messages []byte
	failed              []byte // a bit for each codeword
}

// A batch is as many rows as go through the words at once.
type batch struct {
	packedCall
	layout  *bitslice.Layout
	restore *run.Routine
	words   []byte // one more than there are columns, for the checks' verdict
	width   int
}

func encodeBatch(e *Encoder, b batch) error {
	if err := b.layout.SliceMessages(b.words, b.messages); err != nil {
		return err
	}
	if err := e.encode.Words(e.kernel, b.words, b.width); err != nil {
		return err
	}
	return b.layout.DrainCodewords(b.codewords, b.words, b.messages)
}

// sliceCodewords fills the words of the columns that a check or an extraction reads.
func (e *Encoder) sliceCodewords(b batch) error {
	if err := b.layout.SliceCodewords(b.words, b.codewords); err != nil || b.restore == nil {
		return err
	}
	return b.restore.Words(e.kernel, b.words, b.width)
}

func checkBatch(e *Encoder, b batch) error {
	if err := e.sliceCodewords(b); err != nil {
		return err
	}
	if err := e.check.Words(e.kernel, b.words, b.width); err != nil {
		return err
	}
	copy(b.failed, b.words[e.n*b.width:])
	return nil
}

func extractBatch(e *Encoder, b batch) error {
	if err := e.sliceCodewords(b); err != nil {
		return err
	}
	return b.layout.UnsliceMessages(b.messages, b.words)
}

// runPacked shares count rows among the workers.
func (e *Encoder) runPacked(plan batchPlan, call packedCall, count int, work func(*Encoder, batch) error) error {
	lanes := 8 * plan.width
	parts := run.Parts(e.workers, count/lanes, plan.work)
	if parts == 1 {
		return e.runBatches(plan, call, 0, count, work)
	}
	// Each takes the next batch when it is free, so one that starts late holds up nobody.
	var taken atomic.Int64
	return run.Spread(parts, parts, 1, func(int, int) error {
		for {
			from := taken.Add(int64(lanes)) - int64(lanes)
			if from >= int64(count) {
				return nil
			}
			if err := e.runBatches(plan, call, int(from), int(from)+min(lanes, count-int(from)), work); err != nil {
				return err
			}
		}
	})
}

func (e *Encoder) runBatches(plan batchPlan, call packedCall, from, to int, work func(*Encoder, batch) error) error {
	buf := run.GetScratch((e.n + 1) * plan.widthFor(to-from))
	defer buf.Release()
	for from < to {
		width := plan.widthFor(to - from)
		layout, err := e.layout(width)
		if err != nil {
			return err
		}
		end := from + min(8*width, to-from)
		b := batch{layout: layout, restore: plan.restore, words: buf.Bytes[:(e.n+1)*width], width: width}
		b.codewords = call.codewords[from*packedSize(e.sentBits) : end*packedSize(e.sentBits)]
		if size := packedSize(len(e.message)); call.messages != nil {
			b.messages = call.messages[from*size : end*size]
		}
		if call.failed != nil {
			b.failed = call.failed[from/8 : packedSize(end)]
		}
		if err := work(e, b); err != nil {
			return err
		}
		from = end
	}
	return nil
}
