package engine

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// randomRanges returns a few runs of a list, which often start and end on bytes,
// and never its last entry.
func randomRanges(rng *rand.Rand, from []int) (picked []int) {
	for range rng.IntN(3) {
		mask := -1 << (3 * rng.IntN(2))
		start := rng.IntN(len(from)) & mask * rng.IntN(2)
		picked = append(picked, from[start:start+rng.IntN(len(from)-start)>>rng.IntN(5)&mask]...)
	}
	slices.Sort(picked)
	return slices.Compact(picked)
}

// pickBits returns the given bits of each row of size bytes.
func pickBits(rows []byte, size int, bits []int) (picked []byte) {
	for row := range slices.Chunk(rows, size) {
		out := make([]byte, packedSize(len(bits)))
		for i, bit := range bits {
			out[i/8] |= packedBit(row, bit) << (7 - i%8)
		}
		picked = append(picked, out...)
	}
	return picked
}

// wholeCodewords returns random codewords of p that are zero in some message columns.
func wholeCodewords(t *testing.T, rng *rand.Rand, p *schedule.Program, shortened []int, count int) []byte {
	message := p.MessageBits()
	messages, codewords := dirty(rng, count*packedSize(len(message))), make([]byte, count*packedSize(p.Graph().Bits()))
	for i, column := range message {
		if _, found := slices.BinarySearch(shortened, column); found {
			for row := range slices.Chunk(messages, packedSize(len(message))) {
				row[i/8] &^= 0x80 >> (i % 8)
			}
		}
	}
	if err := must(New(p)).EncodePacked(codewords, messages); err != nil {
		t.Fatal(err)
	}
	wantCodewords(t, p, codewords, messages)
	return codewords
}

func TestPuncturedCodewordsArePartsOfWholeOnes(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(15, 5))
	solved, undetermined := 0, 0
	for trial := range 16 + trials(24) {
		h, fits := randomCyclicCode(rng, []int{2 + rng.IntN(100), 128, 384}[rng.IntN(3)])
		if trial%4 == 0 {
			h, fits = randomPackedCode(rng).Graph(), false
		}
		whole := must(schedule.Compile(h))
		shortened := randomRanges(rng, whole.MessageBits())
		punctured := randomRanges(rng, must(schedule.Compile(h, schedule.Shorten(shortened))).SentBits())
		p := must(schedule.Compile(h, schedule.Shorten(shortened), schedule.Puncture(punctured)))
		count := []int{1, 9, 70, 300}[rng.IntN(4)]
		if cyclic := wantPathsAlike(t, rng, p, count)["blocks"]; fits && !cyclic {
			t.Errorf("trial %d: the circulants were not used", trial)
		}

		codewords := wholeCodewords(t, rng, whole, shortened, count)
		messages, want := pickBits(codewords, packedSize(h.Bits()), p.MessageBits()), pickBits(codewords, packedSize(h.Bits()), p.SentBits())
		e := must(New(p))
		if got := encodeGuarded(t, rng, len(want), func(b []byte) error { return e.EncodePacked(b, messages) }); !bytes.Equal(got, want) {
			t.Fatalf("trial %d: wrong codewords", trial)
		}
		if failed, err := e.CheckPacked(want); err != nil || failed != nil {
			t.Fatalf("trial %d: codewords %v fail, error %v", trial, failed, err)
		}
		back := dirty(rng, len(messages))
		if err := e.ExtractPacked(back, want); errors.As(e.ExtractPacked(nil, nil), new(*schedule.UndeterminedError)) && err != nil {
			undetermined++
		} else if err != nil || !bytes.Equal(back, messages) {
			t.Fatalf("trial %d: wrong messages, error %v", trial, err)
		} else if must(e.planExtract()).restore != nil {
			solved++
		}
	}
	if solved == 0 || undetermined == 0 {
		t.Errorf("%d codes had punctured message bits that were solved, and %d had some that cannot be; want some of each", solved, undetermined)
	}
}

func TestCheckOfPuncturedWords(t *testing.T) {
	// With x0 = 0 and x2 hidden, the checks say x1 = x3 and nothing of x4.
	h := must(tanner.New(5, [][]int{{0, 1, 2}, {2, 3}}))
	e := must(New(must(schedule.Compile(h, schedule.Shorten([]int{0}), schedule.Puncture([]int{2})))))
	failed, err := e.CheckPacked([]byte{0b000 << 5, 0b100 << 5, 0b110 << 5, 0b011 << 5, 0b001 << 5})
	if err != nil || !slices.Equal(failed, []int{1, 3}) {
		t.Errorf("words %v fail, want [1 3]; error %v", failed, err)
	}
}

func TestFewChecksOnManyColumns(t *testing.T) {
	rng := rand.New(rand.NewPCG(16, 1))
	for trial := range trials(32) {
		n := 3000 + rng.IntN(3000)
		checks, columns := make([][]int, rng.IntN(7)), rng.Perm(n)[:12]
		for i := range checks {
			for _, j := range rng.Perm(len(columns))[:1+rng.IntN(5)] {
				checks[i] = append(checks[i], columns[j])
			}
		}
		p := must(schedule.Compile(must(tanner.New(n, checks)), schedule.Puncture(columns[:trial%3])))
		if !wantPathsAlike(t, rng, p, 1+rng.IntN(70))["sparse"] {
			t.Errorf("trial %d: only slicing is offered", trial)
		}
	}
}

func TestOneLongMessageTakesLittleMemory(t *testing.T) {
	const n = 1 << 20
	p := must(schedule.Compile(must(tanner.New(n, [][]int{{5, n / 2}}))))
	message, codeword := dirty(rand.New(rand.NewPCG(16, 2)), n/8), make([]byte, n/8)
	e := must(New(p))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if err := e.EncodePacked(codeword, message); err != nil {
		t.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	wantCodewords(t, p, codeword, message)
	if perColumn := (after.TotalAlloc - before.TotalAlloc) / n; perColumn > 7 {
		t.Errorf("the call took %d bytes a column, where one word of 64 lanes has 8", perColumn)
	}
}
