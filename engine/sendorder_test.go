package engine_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
)

func encoderFor(t *testing.T, code string, opts ...schedule.Option) *engine.Encoder {
	t.Helper()
	h, err := matrixio.Open(code)
	if err != nil {
		t.Fatal(err)
	}
	p, err := schedule.Compile(h, opts...)
	if err != nil {
		t.Fatal(err)
	}
	enc, err := engine.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return enc
}

func bitAt(b []byte, i int) byte       { return b[i/8] >> (7 - i%8) & 1 }
func flipIf(b []byte, i int, bit byte) { b[i/8] ^= bit << (7 - i%8) }

func columnsFrom(first, end int) (columns []int) {
	for column := first; column < end; column++ {
		columns = append(columns, column)
	}
	return columns
}

func TestSendOrder(t *testing.T) {
	const code = "ira:n=1203,m=600,dv=3,seed=1"
	random := rand.New(rand.NewPCG(1, 0))
	shortened := columnsFrom(590, 603)
	whole := encoderFor(t, code, schedule.Shorten(shortened))
	for name, listed := range map[string][]int{
		"in order":    columnsFrom(5, 1100),
		"wrapped":     slices.Concat(columnsFrom(1001, 1203), columnsFrom(5, 900)),
		"twice round": slices.Concat(columnsFrom(701, 1203), columnsFrom(5, 1203), columnsFrom(5, 1203), columnsFrom(5, 30)),
		"shuffled":    slices.Concat(random.Perm(1203), random.Perm(1203)[:99]),
	} {
		enc := encoderFor(t, code, schedule.Send(listed[:50]), schedule.Shorten(shortened), schedule.Send(listed[50:]))
		order := slices.DeleteFunc(slices.Clone(listed), func(column int) bool { return slices.Contains(shortened, column) })
		if !slices.Equal(enc.Program().SendOrder(), order) || enc.CodewordBitLen() != len(order) || enc.MessageBitLen() != 590 {
			t.Fatalf("%s: %d bits to %d, in the order %v", name, enc.MessageBitLen(), enc.CodewordBitLen(), enc.Program().SendOrder())
		}
		const count = 3200 // more than a batch
		n, k := enc.CodewordSize(), enc.MessageSize()
		messages, plain := make([]byte, count*k), make([]byte, count*whole.CodewordSize())
		rand.NewChaCha8([32]byte{}).Read(messages)
		got, want := bytes.Repeat([]byte{0xff}, count*n), make([]byte, count*n)
		for i := range count {
			messages[i*k+k-1] &= 0xc0
		}
		if err := errors.Join(whole.EncodePacked(plain, messages), enc.EncodePacked(got, messages)); err != nil {
			t.Fatal(err)
		}
		for j, column := range order {
			if column >= 603 {
				column -= len(shortened)
			}
			for i := range count {
				flipIf(want[i*n:], j, bitAt(plain[i*whole.CodewordSize():], column))
			}
		}
		back := make([]byte, len(messages))
		if err := enc.ExtractPacked(back, got); err != nil || !bytes.Equal(got, want) || !bytes.Equal(back, messages) {
			t.Fatalf("%s: wrong codewords or messages, error %v", name, err)
		}
		// The last bit of a word with repeats is a second copy.
		flipIf(got[7*n:], len(order)-1, 1)
		flipIf(got[(count-1)*n:], 0, 1)
		if failed, err := enc.CheckPacked(got); err != nil || !slices.Equal(failed, []int{7, count - 1}) {
			t.Errorf("%s: words %v failed, error %v", name, failed, err)
		}
	}
}

func TestSendMistakes(t *testing.T) {
	h := hamming().Program().Graph()
	for want, opts := range map[string][]schedule.Option{
		"sent bit 7 is not a column":          {schedule.Send([]int{0, 7})},
		"sent bit -1 is not a column":         {schedule.Send([]int{-1})},
		"column 2 is both sent and punctured": {schedule.Send([]int{1, 2}), schedule.Puncture([]int{2})},
		"nothing is left to send":             {schedule.Send(nil)},
	} {
		if _, err := schedule.Compile(h, opts...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	enc := encoderFor(t, "ira:n=120,m=60,dv=3,seed=1", schedule.Send([]int{70, 3, 3}))
	if err := enc.ExtractPacked(nil, nil); !errors.As(err, new(*schedule.UndeterminedError)) {
		t.Errorf("extracting from three bits: %v", err)
	}
}
