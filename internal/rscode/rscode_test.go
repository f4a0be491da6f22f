package rscode

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/internal/program"
)

// stripe returns a code, and random shards that reedsolomon encoded with it.
func stripe(t *testing.T, rng *rand.Rand, data, total int, cauchy bool) (*Code, [][]byte) {
	t.Helper()
	code, options := Vandermonde(data, total), []reedsolomon.Option{}
	if cauchy {
		code, options = Cauchy(data, total), append(options, reedsolomon.WithCauchyMatrix())
	}
	enc, err := reedsolomon.New(data, total-data, options...)
	if err != nil {
		t.Fatal(err)
	}
	shards := reedsolomon.AllocAligned(total, 4)
	for _, shard := range shards[:data] {
		for i := range shard {
			shard[i] = byte(rng.Uint32())
		}
	}
	if err := enc.Encode(shards); err != nil {
		t.Fatal(err)
	}
	return code, shards
}

func checkProgram(t *testing.T, name string, p *program.Program, stripe [][]byte, known, wanted []int) {
	t.Helper()
	if err := p.Validate(); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	shards := make([][]byte, len(stripe))
	for i, shard := range stripe {
		if shards[i] = []byte("junk"); slices.Contains(known, i) {
			copy(shards[i], shard)
		}
	}
	p.Eval(shards)
	for i, shard := range shards {
		want := []byte("junk")
		if slices.Contains(known, i) || slices.Contains(wanted, i) {
			want = stripe[i]
		}
		if !bytes.Equal(shard, want) {
			t.Fatalf("%s, from %v to %v: shard %d is %x, want %x", name, known, wanted, i, shard, want)
		}
	}
}

// Every method must be right, not only the cheapest.
func TestEveryMethodGivesReedsolomonsShards(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	shapes := [][2]int{{1, 2}, {1, 256}, {255, 256}, {12, 16}, {17, 20}, {29, 80}, {128, 256}}
	count := 200
	if testing.Short() {
		shapes, count = shapes[:2], 20
	}
	for len(shapes) < count {
		total := 2 + rng.IntN(8<<rng.IntN(5))
		shapes = append(shapes, [2]int{1 + rng.IntN(total-1), total})
	}
	for n, shape := range shapes {
		data, total := shape[0], shape[1]
		code, shards := stripe(t, rng, data, total, n%2 == 1)
		known, wanted := code.Systematic()
		for trial := range 5 {
			if trial == 1 { // some of the parity alone
				wanted = slices.DeleteFunc(wanted, func(x int) bool { return x != total-1 && rng.IntN(2) == 0 })
			} else if trial > 1 {
				known, wanted = randomLoss(rng, data, total, 1+rng.IntN(total-data))
			}
			methods := []method{dense{code, known, wanted}, planSyndromes(code, known, wanted), code.cheapest(known, wanted)}
			for level := 1; level <= levels(total); level++ {
				methods = append(methods, planBlocks(total, code.weights(known), known, wanted, level))
			}
			if trial <= 1 {
				methods = append(methods, planPolynomial(code, known, wanted))
			}
			for i, m := range methods {
				checkProgram(t, fmt.Sprintf("%d of %d, method %d", data, total, i), m.write(), shards, known, wanted)
			}
		}
	}
}

func randomLoss(rng *rand.Rand, data, total, lost int) (known, wanted []int) {
	order := rng.Perm(total)
	known, wanted = order[:data], order[data:][:lost]
	slices.Sort(known)
	slices.Sort(wanted)
	return known, wanted
}

// products counts the terms of p that need a multiplication.
func products(p *program.Program) int { return len(p.Coefs) - bytes.Count(p.Coefs, []byte{1}) }

func TestTransformsSaveMultiplications(t *testing.T) {
	for _, c := range []struct{ data, parity, most int }{
		{12, 4, 13}, {24, 8, 41}, {10, 20, 42}, {29, 51, 171}, {119, 9, 250}, {200, 50, 700},
	} {
		code := Vandermonde(c.data, c.data+c.parity)
		if got := products(code.Program(code.Systematic())); got > c.most {
			t.Errorf("%d+%d takes %d multiplications, want at most %d", c.data, c.parity, got, c.most)
		}
	}
}

func BenchmarkProgram(b *testing.B) {
	for _, shape := range [][2]int{{12, 4}, {29, 51}, {119, 9}, {200, 50}, {128, 128}} {
		data, total := shape[0], shape[0]+shape[1]
		code := Vandermonde(data, total)
		run := func(job string, known, wanted []int) {
			b.Run(fmt.Sprintf("%s/%d+%d", job, data, total-data), func(b *testing.B) {
				var p *program.Program
				for b.Loop() {
					p = code.Program(known, wanted)
				}
				b.ReportMetric(float64(products(p)), "products")
			})
		}
		known, wanted := code.Systematic()
		run("encode", known, wanted)
		known, wanted = randomLoss(rand.New(rand.NewPCG(1, 2)), data, total, total-data)
		run("repair", known, wanted)
	}
}
