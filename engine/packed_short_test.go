package engine

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/schedule"
)

// randomShortCode shortens and punctures every other code.
func randomShortCode(rng *rand.Rand) *schedule.Program {
	p := randomPackedCode(rng)
	message, n := p.MessageBits(), p.Graph().Bits()
	if rng.IntN(2) == 0 || len(message) <= 2 {
		return p
	}
	shortened := message[len(message)-rng.IntN(len(message)/2):]
	isShortened := indexes.Set(n, shortened)
	punctured := slices.DeleteFunc(randomRanges(rng, p.SentBits()), func(column int) bool { return isShortened[column] })
	if len(shortened)+len(punctured) == n {
		return p
	}
	return must(schedule.Compile(p.Graph(), schedule.MessageAt(message), schedule.Shorten(shortened), schedule.Puncture(punctured)))
}

func TestShortCodesOnEveryPath(t *testing.T) {
	rng := rand.New(rand.NewPCG(21, 22))
	for trial := range trials(60) {
		p, count := randomShortCode(rng), 1+rng.IntN(1<<rng.IntN(8))
		if trial%4 == 0 {
			count += 512 * (1 + rng.IntN(8))
		}
		if !wantPathsAlike(t, rng, p, count)["tables"] {
			t.Fatalf("n = %d: there are no tables", p.Graph().Bits())
		}
	}
}

func TestCompiledWordsSatisfyH(t *testing.T) {
	jittest.Eager(t)
	rng, p := rand.New(rand.NewPCG(23, 24)), regularProgram(504)
	for _, kernel := range Kernels() {
		e := must(New(p, WithKernel(kernel)))
		for _, count := range []int{64, 256, 512} { // a batch of each width that is compiled
			messages, codewords := dirty(rng, count*packedSize(len(e.message))), make([]byte, count*packedSize(e.n))
			if err := slicing(e)(codewords, messages, count); err != nil {
				t.Fatal(err)
			}
			wantCodewords(t, p, codewords, messages)
			codewords[len(codewords)-1] ^= 1
			if failed := must(e.CheckPacked(codewords)); !slices.Equal(failed, []int{count - 1}) {
				t.Errorf("%s: of %d codewords, %v fail; want the last", kernel, count, failed)
			}
		}
	}
}

func TestTablesWaitUntilUseHasPaidForThem(t *testing.T) {
	jittest.Deferring(t)
	p := regularProgram(1008)
	for _, kernel := range Kernels() {
		for count, wantTables := range map[int]bool{1: true, 512: false} {
			e := must(New(p, WithKernel(kernel)))
			calls, madeAt := 0, -1
			paths := must(e.packedPaths())
			for i, path := range paths {
				if path.Name != "tables" {
					paths[i].Encode = func(_, _ []byte, _ int) error { return nil }
					continue
				}
				paths[i].Make = func() (route.Encode, error) { madeAt = calls; return path.Make() }
			}
			router := route.New(paths)
			messages, codewords := packedBuffers(e, count)
			for ; calls < 1000 && madeAt < 0; calls++ {
				if err := router.Encode(codewords, messages, count); err != nil {
					t.Fatal(err)
				}
			}
			if wantTables && madeAt < 10 || !wantTables && madeAt >= 0 {
				t.Errorf("%s, %d messages a call: tables were made in call %d", kernel, count, madeAt)
			}
		}
	}
}
