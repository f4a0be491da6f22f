package batches

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/program/programtest"
)

func TestMain(m *testing.M) { jittest.Main(m) }

var target = jit.Target{Width: lineBytes, Features: jit.AVX512 | jit.GFNI}

// randomCode returns a code whose message, parity and punctured columns come in runs.
func randomCode(rng *rand.Rand, columns int) Code {
	code, parity := Code{Program: program.New(columns, 0, 0)}, []int32{}
	inMessage, isSent, run := true, true, 2<<rng.IntN(10)
	for column := range columns {
		if inMessage {
			code.Message = append(code.Message, column)
		} else {
			parity = append(parity, int32(column))
		}
		if isSent {
			code.Sent = append(code.Sent, column)
		}
		inMessage = inMessage != (rng.IntN(run) == 0)
		if rng.IntN(4*run) == 0 {
			isSent = !isSent
		}
	}
	for i, column := range parity {
		for range rng.IntN(4) {
			code.Program.Read(int32(code.Message[rng.IntN(len(code.Message))]))
		}
		if i > 0 && rng.IntN(2) == 0 {
			code.Program.Read(parity[rng.IntN(i)])
		}
		code.Program.Write(column)
	}
	return code
}

// encodeBitByBit gives each message a byte of every column.
func (c Code) encodeBitByBit(codewords, messages []byte, count int) error {
	columns := programtest.Cut(make([]byte, c.Program.Columns*count), c.Program.Columns)
	for r, message := range programtest.Cut(messages, count) {
		for i, column := range c.Message {
			columns[column][r] = message[i/8] >> (7 - i%8) & 1
		}
	}
	c.Program.Eval(columns)
	clear(codewords)
	for r, codeword := range programtest.Cut(codewords, count) {
		for i, column := range c.Sent {
			codeword[i/8] |= columns[column][r] << (7 - i%8)
		}
	}
	return nil
}

// The listings are evaluated in plain Go, so this tests them on any CPU.
func TestListingsAgainstSingleBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range programtest.Trials(8) {
		l := newLayout(randomCode(rng, 2+rng.IntN(1500)))
		in, want := programtest.Noise(rng, Rows*l.messageBytes), make([]byte, Rows*l.codewordBytes)
		l.encodeBitByBit(want, in, Rows)
		memory, got := programtest.Noise(rng, l.scratchBytes()), programtest.Noise(rng, len(want))
		for _, s := range l.stages(target) {
			if err := s.listing.Allocate().Run(s.turns, memory, in, got); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(got, want) {
			t.Fatalf("trial %d: the codewords differ", trial)
		}
	}
}

func TestMachineCodeBetweenGuardPages(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range programtest.Trials(80) {
		l := newLayout(randomCode(rng, 2+rng.IntN(20<<rng.IntN(8))))
		encode, err := l.compile(target, l.encodeBitByBit)
		if !jittest.Runs(target) { // which a refused mapping has just made known
			t.Skip("this needs machine code with AVX-512 and GFNI")
		} else if err != nil {
			t.Fatal(err)
		}
		count := Rows*(1+trial%2) + trial%3/2*rng.IntN(Rows)
		original, want := programtest.Noise(rng, count*l.messageBytes), make([]byte, count*l.codewordBytes)
		l.encodeBitByBit(want, original, count)
		for _, place := range []func(testing.TB, int) []byte{guard.AtStart, guard.AtEnd} {
			in, got := place(t, len(original)), place(t, len(want))
			copy(in, original)
			copy(got, programtest.Noise(rng, len(got)))
			if err := encode(got, in, count); err != nil || !bytes.Equal(got, want) || !bytes.Equal(in, original) {
				t.Fatalf("trial %d, %d messages: the codewords differ, or the messages changed; error %v", trial, count, err)
			}
		}
	}
}

func TestMessageBytesAreCopied(t *testing.T) {
	columns := make([]int, 1500)
	for i := range columns {
		columns[i] = i
	}
	l := newLayout(Code{Program: program.New(len(columns), 0, 0), Message: columns[:1004], Sent: columns[16:]})
	if !slices.Equal(l.copies, []piece{{0, 64, 2}, {64, 59, 66}}) || !slices.Equal(l.chunks, []piece{{to: 123, size: 63}}) {
		t.Errorf("the copies are %v and the chunks %v", l.copies, l.chunks)
	}
}
