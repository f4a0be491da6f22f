package engine

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/schedule"
)

func TestTablesMatchSlicing(t *testing.T) {
	rng := rand.New(rand.NewPCG(21, 22))
	for trial := range trials(60) {
		p := randomPackedCode(rng)
		if message := p.MessageBits(); trial%2 == 1 && len(message) > 2 {
			shortened, punctured := message[len(message)-rng.IntN(len(message)/2):], randomRanges(rng, p.SentBits()[:p.Graph().Bits()-1])
			isShortened := indexes.Set(p.Graph().Bits(), shortened)
			punctured = slices.DeleteFunc(punctured, func(column int) bool { return isShortened[column] })
			if len(shortened)+len(punctured) < p.Graph().Bits() {
				p = must(schedule.Compile(p.Graph(), schedule.MessageAt(message), schedule.Shorten(shortened), schedule.Puncture(punctured)))
			}
		}
		if !wantPathsAlike(t, rng, p, 1+rng.IntN(1<<rng.IntN(8)))["tables"] {
			t.Fatalf("n = %d: there are no tables", p.Graph().Bits())
		}
	}
}

func TestTablesWaitUntilUseHasPaidForThem(t *testing.T) {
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
