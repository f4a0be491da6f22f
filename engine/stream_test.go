package engine_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

func TestStreams(t *testing.T) {
	for _, enc := range []*engine.Encoder{
		encoderFor(t, "ira:n=648,m=324,dv=3,seed=1"),
		encoderFor(t, "ira:n=643,m=320,dv=3,seed=1", schedule.Send(slices.Concat(columnsFrom(400, 643), columnsFrom(0, 410)))),
		encoderFor(t, "ira:n=640,m=320,dv=3,seed=1"),
	} {
		k, n := enc.MessageBitLen(), enc.CodewordBitLen()
		for _, size := range []int{0, 1, 40, 41, 81, k, 300_001} {
			data := make([]byte, size)
			rand.NewChaCha8([32]byte{}).Read(data)
			count := (8*size + k - 1) / k
			messages, codewords := make([]byte, count*enc.MessageSize()), make([]byte, count*enc.CodewordSize())
			for i := range 8 * size {
				flipIf(messages[i/k*enc.MessageSize():], i%k, bitAt(data, i))
			}
			if err := enc.EncodePacked(codewords, messages); err != nil {
				t.Fatal(err)
			}
			want := make([]byte, (count*n+7)/8)
			for i := range count * n {
				flipIf(want, i, bitAt(codewords[i/n*enc.CodewordSize():], i%n))
			}
			stream, err := enc.EncodeStream(data)
			if err != nil || !bytes.Equal(stream, want) {
				t.Fatalf("%d bytes in messages of %d bits: wrong stream, error %v", size, k, err)
			}
			padded := append(data, make([]byte, (count*k+7)/8-size)...)
			if back, err := enc.ExtractStream(stream); err != nil || !bytes.Equal(back, padded) {
				t.Fatalf("%d bytes in messages of %d bits: other bytes came back, error %v", size, k, err)
			}
			if size == 0 {
				continue
			}
			flipIf(stream, count*n-1, 1)
			if failed, err := enc.CheckStream(stream); err != nil || !slices.Equal(failed, []int{count - 1}) {
				t.Errorf("of %d codewords, %v failed, error %v", count, failed, err)
			}
			if _, err := enc.ExtractStream(stream[1:]); err == nil {
				t.Errorf("a stream of %d codewords, less a byte, was taken", count)
			}
		}
	}
}
