package engine

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func packedBit(row []byte, i int) byte { return row[i/8] >> (7 - i%8) & 1 }

// satisfies tests one packed codeword against H, a bit at a time.
func satisfies(h *tanner.Graph, codeword []byte) bool {
	for i := range h.Checks() {
		var sum byte
		for _, j := range h.Check(i) {
			sum ^= packedBit(codeword, int(j))
		}
		if sum != 0 {
			return false
		}
	}
	return true
}

// randomPackedCode returns a code of any length, with its message first,
// where it is cheapest, or there but in a shuffled order.
func randomPackedCode(rng *rand.Rand) *schedule.Program {
	n := 2 + rng.IntN([]int{20, 200, 3000}[rng.IntN(3)])
	rows := make([][]int, rng.IntN(min(n, 200)))
	for i := range rows {
		rows[i] = rng.Perm(n)[:1+rng.IntN(min(n, 6))]
		if parity := n - 1 - i; !slices.Contains(rows[i], parity) {
			rows[i][0] = parity
		}
	}
	h := must(tanner.New(n, rows))
	if rng.IntN(2) == 0 {
		return must(schedule.Compile(h))
	}
	p := must(schedule.Compile(h, schedule.Fastest()))
	if message := p.MessageBits(); rng.IntN(2) == 0 {
		rng.Shuffle(len(message), func(i, j int) { message[i], message[j] = message[j], message[i] })
		return must(schedule.Compile(h, schedule.MessageAt(message)))
	}
	return p
}

// clearPadding zeroes the bits after the first of each row.
func clearPadding(packed []byte, bits int) []byte {
	packed = slices.Clone(packed)
	for row := range slices.Chunk(packed, packedSize(bits)) {
		row[len(row)-1] &= 0xff << (-bits & 7)
	}
	return packed
}

// wantCodewords fails unless each codeword satisfies H and holds its message.
func wantCodewords(t *testing.T, p *schedule.Program, codewords, messages []byte) {
	t.Helper()
	h, message := p.Graph(), p.MessageBits()
	for r, codeword := range slices.Collect(slices.Chunk(codewords, packedSize(h.Bits()))) {
		for i, j := range message {
			if packedBit(codeword, j) != packedBit(messages[r*packedSize(len(message)):], i) {
				t.Fatalf("n = %d: codeword %d lacks bit %d of its message", h.Bits(), r, i)
			}
		}
		if !satisfies(h, codeword) {
			t.Fatalf("n = %d: codeword %d fails H", h.Bits(), r)
		}
	}
	if !bytes.Equal(codewords, clearPadding(codewords, h.Bits())) {
		t.Fatalf("n = %d: padding bits are set", h.Bits())
	}
}

func TestPackedCallsAgainstH(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range trials(64) {
		p := randomPackedCode(rng)
		n, k := p.Graph().Bits(), len(p.MessageBits())
		count := max(0, []int{1, 64, 256, 512, 2048, rng.IntN(100), rng.IntN(5000)}[rng.IntN(7)]+rng.IntN(3)-1)
		messages := dirty(rng, count*packedSize(k)) // with padding bits set
		original := slices.Clone(messages)
		want := dirty(rng, count*packedSize(n))
		if err := must(New(p)).EncodePacked(want, messages); err != nil {
			t.Fatal(err)
		}
		wantCodewords(t, p, want, messages)

		// A flipped bit may be padding, or in no check.
		damaged := slices.Clone(want)
		for range min(count, rng.IntN(40)) {
			damaged[rng.IntN(len(damaged))] ^= 1 << rng.IntN(8)
		}
		var wantFailed []int
		for r := range count {
			if !satisfies(p.Graph(), damaged[r*packedSize(n):]) {
				wantFailed = append(wantFailed, r)
			}
		}

		for _, kernel := range Kernels() {
			e := must(New(p, WithKernel(kernel), WithWorkers(1+trial%3)))
			codewords, back := dirty(rng, len(want)), dirty(rng, len(messages))
			if err := e.EncodePacked(codewords, messages); err != nil || !bytes.Equal(codewords, want) {
				t.Fatalf("trial %d, %s: wrong codewords, error %v", trial, kernel, err)
			}
			if failed, err := e.CheckPacked(damaged); err != nil || !slices.Equal(failed, wantFailed) {
				t.Fatalf("trial %d, %s: failed %v, want %v, error %v", trial, kernel, failed, wantFailed, err)
			}
			if err := e.ExtractPacked(back, codewords); err != nil || !bytes.Equal(back, clearPadding(messages, k)) {
				t.Fatalf("trial %d, %s: wrong messages, error %v", trial, kernel, err)
			}
			if !bytes.Equal(messages, original) || !bytes.Equal(codewords, want) {
				t.Fatalf("trial %d, %s: an input was changed", trial, kernel)
			}
		}
	}
}

// Under the race detector this also shows that inputs are only read, and that
// workers keep to their own rows.
func TestConcurrentPackedCallsShareInputs(t *testing.T) {
	const n, count = 1100, 43_210
	p := parityProgram(n)
	messages := dirty(rand.New(rand.NewPCG(9, 10)), count*packedSize(n-1))
	want := make([]byte, count*packedSize(n))
	if err := must(New(p)).EncodePacked(want, messages); err != nil {
		t.Fatal(err)
	}
	wantCodewords(t, p, want[:100*packedSize(n)], messages)
	damaged, wantFailed := slices.Clone(want), []int{0, count / 2, count - 1}
	for _, r := range wantFailed {
		damaged[r*packedSize(n)] ^= 1
	}

	e := must(New(p, WithWorkers(2)))
	if plan := e.planBatches(e.encode.Sources(), wideWidth); run.Parts(e.workers, count/(8*plan.width), plan.work) != 2 {
		t.Fatal("the rows are too few to be shared out")
	}
	var wg sync.WaitGroup
	for range 2 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			codewords, back := make([]byte, len(want)), make([]byte, len(messages))
			if err := e.EncodePacked(codewords, messages); err != nil || !bytes.Equal(codewords, want) {
				t.Errorf("wrong codewords, error %v", err)
			}
			if failed, err := e.CheckPacked(damaged); err != nil || !slices.Equal(failed, wantFailed) {
				t.Errorf("failed %v, want %v, error %v", failed, wantFailed, err)
			}
			if err := e.ExtractPacked(back, want); err != nil || !bytes.Equal(back, clearPadding(messages, n-1)) {
				t.Errorf("wrong messages, error %v", err)
			}
		}()
	}
	wg.Wait()
}

func TestPackedMisuseIsAnError(t *testing.T) {
	p := parityProgram(17) // messages of 2 bytes, codewords of 3
	e := must(New(p))
	checker := must(New(must(schedule.Assemble(p.Graph(), nil, nil))))
	partial := must(New(must(schedule.Assemble(p.Graph(), []int{0, 1}, nil))))
	var none *Encoder
	a, b := bytes.Repeat([]byte{7}, 10), bytes.Repeat([]byte{7}, 10)
	for _, c := range []struct {
		err  error
		want string
	}{
		{none.EncodePacked(nil, nil), "engine.New"},
		{new(Encoder).ExtractPacked(nil, nil), "engine.New"},
		{second(none.CheckPacked(nil)), "engine.New"},
		{e.EncodePacked(a[:4], b[:2]), "4 bytes are not a whole number of codewords"},
		{e.EncodePacked(a[:3], b[:3]), "3 bytes are not a whole number of messages"},
		{e.EncodePacked(a[:3], b[:4]), "2 messages of 2 bytes, but 1 codewords"},
		{e.EncodePacked(nil, b[:2]), "but 0 codewords"},
		{e.EncodePacked(a[:6], a[5:9]), "overlap"},
		{e.ExtractPacked(a[:2], a[:3]), "overlap"},
		{e.ExtractPacked(nil, a[:3]), "0 messages"},
		{second(e.CheckPacked(a[:5])), "5 bytes are not a whole number of codewords"},
		{checker.EncodePacked(a[:3], nil), "no message bits"},
		{partial.EncodePacked(a[:3], b[:1]), "only 2 of the 17 columns"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got error %v, want one with %q", c.err, c.want)
		}
	}
	if !bytes.Equal(a, b) || bytes.Count(a, []byte{7}) != len(a) {
		t.Error("a call that failed wrote to its buffers")
	}
	if failed, err := checker.CheckPacked([]byte{0, 0, 0x7f, 0, 0, 0x80}); err != nil || !slices.Equal(failed, []int{1}) {
		t.Errorf("a program without ops found %v to fail, want [1]; error %v", failed, err)
	}
}
