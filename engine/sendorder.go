package engine

import (
	"bytes"
	"slices"

	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/bitstring"
)

// A sendOrder makes the packed calls for a program whose bits are sent out of order, or
// more than once. It lets an encoder of plain words do the work, and moves the bits.
// A plain word has each column that is sent once, in rising order.
type sendOrder struct {
	plain           *Encoder
	bits            int       // of a word as it is sent
	firsts, repeats []segment // the first copy of each bit, and the later ones
}

// A segment is bits that follow each other both in the plain word and as they are sent.
type segment struct{ plain, sent, bits int }

// newSendOrder returns the order of plain's program.
func newSendOrder(plain *Encoder) *sendOrder {
	order, columns := plain.program.SendOrder(), plain.program.SentBits()
	o := &sendOrder{plain: plain, bits: len(order)}
	seen := make([]bool, len(columns))
	for sent, column := range order {
		at, _ := slices.BinarySearch(columns, column)
		if seen[at] {
			o.repeats = appendBit(o.repeats, at, sent)
		} else {
			o.firsts, seen[at] = appendBit(o.firsts, at, sent), true
		}
	}
	return o
}

func appendBit(segments []segment, plain, sent int) []segment {
	if len(segments) > 0 {
		if last := &segments[len(segments)-1]; last.plain+last.bits == plain && last.sent+last.bits == sent {
			last.bits++
			return segments
		}
	}
	return append(segments, segment{plain, sent, 1})
}

func (s segment) send(sent, plain []byte)    { bitstring.Copy(sent, s.sent, plain, s.plain, s.bits) }
func (s segment) receive(plain, sent []byte) { bitstring.Copy(plain, s.plain, sent, s.sent, s.bits) }

// send turns plain words into sent ones.
func (o *sendOrder) send(sent, plain []byte) {
	sentSize, plainSize := packedSize(o.bits), o.plain.CodewordSize()
	for ; len(sent) > 0; sent, plain = sent[sentSize:], plain[plainSize:] {
		sent[sentSize-1] = 0
		for _, s := range o.firsts {
			s.send(sent, plain)
		}
		for _, s := range o.repeats {
			s.send(sent, plain)
		}
	}
}

// receive turns sent words into plain ones, from the first copy of each bit.
func (o *sendOrder) receive(plain, sent []byte) {
	sentSize, plainSize := packedSize(o.bits), o.plain.CodewordSize()
	for ; len(sent) > 0; sent, plain = sent[sentSize:], plain[plainSize:] {
		for _, s := range o.firsts {
			s.receive(plain, sent)
		}
	}
}

// inBatches calls work for the words from up to to, with room for them as plain words.
// It calls it even for no words, so that the plain encoder can refuse the call.
func (e *Encoder) inBatches(count int, work func(plain []byte, from, to int) error) error {
	rows, size := min(count, e.convertedRows()), e.order.plain.CodewordSize()
	buf := run.GetScratch(rows * size)
	defer buf.Release()
	for from := 0; ; from += rows {
		to := min(from+rows, count)
		if err := work(buf.Bytes[:(to-from)*size], from, to); err != nil || to == count {
			return err
		}
	}
}

func (e *Encoder) encodeInOrder(codewords, messages []byte, count int) error {
	n, k := e.CodewordSize(), e.MessageSize()
	return e.inBatches(count, func(plain []byte, from, to int) error {
		err := e.order.plain.EncodePacked(plain, messages[from*k:to*k])
		if err == nil {
			e.order.send(codewords[from*n:to*n], plain)
		}
		return err
	})
}

func (e *Encoder) extractInOrder(messages, codewords []byte, count int) error {
	n, k := e.CodewordSize(), e.MessageSize()
	return e.inBatches(count, func(plain []byte, from, to int) error {
		e.order.receive(plain, codewords[from*n:to*n])
		return e.order.plain.ExtractPacked(messages[from*k:to*k], plain)
	})
}

// checkInOrder also fails a word in which two copies of a bit differ.
func (e *Encoder) checkInOrder(codewords []byte, count int) (failed []int, err error) {
	n, plainSize := e.CodewordSize(), e.order.plain.CodewordSize()
	again := run.GetScratch(n)
	defer again.Release()
	err = e.inBatches(count, func(plain []byte, from, to int) error {
		e.order.receive(plain, codewords[from*n:to*n])
		some, err := e.order.plain.CheckPacked(plain)
		for _, i := range some {
			failed = append(failed, from+i)
		}
		for i := from; i < to && len(e.order.repeats) > 0; i++ {
			word := codewords[i*n:][:n]
			copy(again.Bytes, word)
			for _, s := range e.order.repeats {
				s.send(again.Bytes, plain[(i-from)*plainSize:])
			}
			if !bytes.Equal(again.Bytes, word) {
				failed = append(failed, i)
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(failed)
	return slices.Compact(failed), nil
}
