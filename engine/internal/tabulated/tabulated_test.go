package tabulated

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/asm"
)

// randomCode returns a code whose message, punctured and parity columns come in runs
// of random length, and the columns that each parity column sums.
func randomCode(rng *rand.Rand) (Code, map[int][]int) {
	code, sums := Code{Columns: 2 + rng.IntN([]int{20, 200, 1500}[rng.IntN(3)])}, make(map[int][]int)
	inMessage, isSent := true, true
	for column, run := 0, 1+rng.IntN(1<<rng.IntN(10)); column < code.Columns; column++ {
		inMessage = inMessage != (rng.IntN(run) == 0)
		if rng.IntN(4*run) == 0 {
			isSent = rng.IntN(3) > 0
		}
		if inMessage || column == code.Columns-1 && code.Message == nil {
			code.Message = append(code.Message, column)
		} else {
			sums[column] = nil
		}
		if isSent || column == code.Columns-1 && code.Sent == nil {
			code.Sent = append(code.Sent, column)
		}
	}
	for column := range code.Columns {
		if _, isParity := sums[column]; isParity {
			for range rng.IntN(6) {
				sums[column] = append(sums[column], code.Message[rng.IntN(len(code.Message))])
			}
		}
	}
	if rng.IntN(3) == 0 {
		cut := rng.IntN(len(code.Message))
		code.Message = slices.Concat(code.Message[cut:], code.Message[:cut])
		slices.Reverse(code.Message[:rng.IntN(1+cut)])
	}
	code.Encode = func(words []byte, width int) error {
		for column, sources := range sums {
			for _, source := range sources {
				for i := range width {
					words[column*width+i] ^= words[source*width+i]
				}
			}
		}
		return nil
	}
	return code, sums
}

func encodeBitByBit(code Code, sums map[int][]int, message []byte) []byte {
	bits, codeword := make([]byte, code.Columns), make([]byte, (len(code.Sent)+7)/8)
	for i, column := range code.Message {
		bits[column] = message[i/8] >> (7 - i%8) & 1
	}
	for i, column := range code.Sent {
		for _, source := range sums[column] {
			bits[column] ^= bits[source]
		}
		codeword[i/8] |= bits[column] << (7 - i%8)
	}
	return codeword
}

func TestTablesAgainstSingleBits(t *testing.T) {
	rng, random := rand.New(rand.NewPCG(1, 2)), rand.NewChaCha8([32]byte{3})
	trials := 1000
	if testing.Short() {
		trials = 50
	}
	for trial := range trials {
		code, sums := randomCode(rng)
		kernel := asm.Kernels()[trial%len(asm.Kernels())]
		encode, err := Paths(kernel, code)[0].Make()
		if err != nil {
			t.Fatal(err)
		}
		count, size := 1+rng.IntN(1<<rng.IntN(8)), (len(code.Message)+7)/8
		messages := make([]byte, count*size)
		random.Read(messages)
		var want []byte
		for message := range slices.Chunk(messages, size) {
			want = append(want, encodeBitByBit(code, sums, message)...)
		}
		got := make([]byte, len(want))
		random.Read(got)
		if err := encode(got, messages, count); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("trial %d, %s, %d columns, %d messages: the codewords differ; error %v", trial, kernel.Name(), code.Columns, count, err)
		}
	}
}

func TestSizeOfTables(t *testing.T) {
	columns := func(from, to, step int) (list []int) {
		for ; from < to; from += step {
			list = append(list, from)
		}
		return list
	}
	for name, c := range map[string]struct {
		message, sent []int
		want          int // 0 if there are no tables
	}{
		"message first":       {columns(0, 504, 1), columns(0, 1008, 1), 63 * 32 * 64},
		"message last":        {columns(503, 1007, 1), columns(0, 1007, 1), 63 * 32 * 64},
		"message scattered":   {columns(0, 1008, 2), columns(0, 1008, 1), 63 * 32 * 64},
		"its start punctured": {columns(0, 504, 1), columns(13, 1008, 1), 63 * 32 * 64},
		"at the limit":        {columns(0, 4096, 1), columns(0, 6144, 1), MaxBytes},
		"past the limit":      {columns(0, 4096, 1), columns(0, 6145, 1), 0},
		"no message":          {nil, columns(0, 8, 1), 0},
	} {
		got := 0
		if p := newPlan(asm.Kernel{}, Code{Columns: 7000, Message: c.message, Sent: c.sent}); p != nil {
			got = p.bytes()
		}
		if got != c.want {
			t.Errorf("%s: the tables take %d bytes, want %d", name, got, c.want)
		}
	}
}
