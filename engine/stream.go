package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/bitstring"
)

// EncodeStream encodes every bit of data, whatever its length, and returns the codewords
// as a stream. A stream is words back to back with no padding between them, most significant
// bit first, and zeros to fill its last byte. The last message is filled up with zeros too,
// so keep len(data) to cut off what [Encoder.ExtractStream] adds.
//
// Long data can be encoded in pieces of any multiple of [Encoder.MessageBitLen] bytes. Those
// hold whole messages, and their streams can be joined.
func (e *Encoder) EncodeStream(data []byte) ([]byte, error) {
	if err := e.wantMessageBits(); err != nil {
		return nil, err
	}
	k := int64(e.MessageBitLen())
	count := (8*int64(len(data)) + k - 1) / k
	return e.convertStream(data, count, e.MessageBitLen(), e.CodewordBitLen(), e.EncodePacked)
}

// ExtractStream is the reverse of [Encoder.EncodeStream]. Like [Encoder.ExtractPacked], it
// neither checks nor corrects. If codewords have under 8 bits, the zeros at the end of
// the stream can read as further codewords.
func (e *Encoder) ExtractStream(stream []byte) ([]byte, error) {
	if err := e.wantMessageBits(); err != nil {
		return nil, err
	}
	count, err := e.countStream(stream)
	if err != nil {
		return nil, err
	}
	return e.convertStream(stream, count, e.CodewordBitLen(), e.MessageBitLen(), e.ExtractPacked)
}

// CheckStream is [Encoder.CheckPacked] for a stream of codewords.
func (e *Encoder) CheckStream(stream []byte) (failed []int, err error) {
	count, err := e.countStream(stream)
	if err != nil {
		return nil, err
	}
	first := 0
	_, err = e.convertStream(stream, count, e.CodewordBitLen(), 0, func(_, codewords []byte) error {
		some, err := e.CheckPacked(codewords)
		for _, i := range some {
			failed = append(failed, first+i)
		}
		first += len(codewords) / e.CodewordSize()
		return err
	})
	return failed, err
}

func (e *Encoder) wantMessageBits() error {
	err := e.usable()
	if err == nil && len(e.message) == 0 {
		return errors.New("the program has no message bits")
	}
	return err
}

// countStream returns the number of codewords in stream, and refuses a partial one.
func (e *Encoder) countStream(stream []byte) (int64, error) {
	if err := e.usable(); err != nil {
		return 0, err
	}
	n, bits := int64(e.CodewordBitLen()), 8*int64(len(stream))
	if left := bits % n; left >= 8 || left > 0 && stream[len(stream)-1]&(1<<left-1) != 0 {
		return 0, fmt.Errorf("the stream ends with a partial codeword: %d of its %d bits", left, n)
	}
	return bits / n, nil
}

// convertStream takes count words of inBits from the stream in, and returns the stream
// of the words of outBits that the packed call makes of them.
func (e *Encoder) convertStream(in []byte, count int64, inBits, outBits int, call func(out, in []byte) error) ([]byte, error) {
	size := (count*int64(outBits) + 7) / 8
	if count > math.MaxInt || size > math.MaxInt {
		return nil, fmt.Errorf("%d words of %d bits are too many for one call", count, outBits)
	}
	result := make([]byte, size)
	out, left := result, int(count)
	inSize, outSize, most := packedSize(inBits), packedSize(outBits), min(e.convertedRows(), left)
	buf := run.GetScratch(most * (inSize + outSize))
	defer buf.Release()
	for left > 0 {
		rows := min(left, most)
		packedIn, packedOut := buf.Bytes[:rows*inSize], buf.Bytes[most*inSize:][:rows*outSize]
		some := in[:min(len(in), packedSize(rows*inBits))]
		clear(packedIn)
		for i := range rows {
			bitstring.Copy(packedIn[i*inSize:], 0, some, i*inBits, min(inBits, 8*len(some)-i*inBits))
		}
		if err := call(packedOut, packedIn); err != nil {
			return nil, err
		}
		for i := range rows {
			bitstring.Copy(out, i*outBits, packedOut[i*outSize:], 0, outBits)
		}
		// Each batch but the last has a multiple of 8 words, and so ends on a byte.
		in, out, left = in[len(some):], out[rows*outBits/8:], left-rows
	}
	return result, nil
}
