package run

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/program"
)

type runner func(p *program.Program, k asm.Kernel, workers int, shards [][]byte) error

var runners = map[string]runner{
	"Once": Once,
	"Routine": func(p *program.Program, k asm.Kernel, workers int, shards [][]byte) error {
		return NewWeighted(p).Shards(k, workers, shards)
	},
}

func randomSize(rng *rand.Rand) int { return rng.IntN(2 << rng.IntN(13)) }

func TestWeighted(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range trials(200) {
		p, size := randomProgram(rng, float64(trial%4)/3), randomSize(rng)
		columns := noise(rng, p.Columns*size)
		want := interpret(p, columns)
		for name, run := range runners {
			for _, k := range asm.Kernels() {
				got := slices.Clone(columns)
				if err := run(p, k, 1+trial%3, cut(got, p.Columns)); err != nil || !bytes.Equal(got, want) {
					t.Fatalf("trial %d, %s, %s, %d bytes: wrong result, error %v", trial, name, k.Name(), size, err)
				}
			}
		}
	}
}

func TestWeightedRefusesWrongShards(t *testing.T) {
	p := &program.Program{Columns: 4, Values: 4, Dst: []int32{3}, Start: []int32{0, 2}, Srcs: []int32{0, 2}, Coefs: []byte{1, 5}}
	for name, run := range runners {
		for _, size := range []int{1, 63, 64, 5000} {
			for _, short := range []int{0, 2, 3} {
				shards := cut(bytes.Repeat([]byte{7}, 4*size), 4)
				shards[1], shards[short] = nil, shards[short][1:]
				err := run(p, asm.Kernels()[0], 1, shards)
				if err == nil || !strings.Contains(err.Error(), "one length") || bytes.Count(shards[3], []byte{7}) != len(shards[3]) {
					t.Errorf("%s, %d bytes, shard %d short: error %v, or a shard was written", name, size, short, err)
				}
			}
		}
		if err := run(p, asm.Kernels()[0], 1, make([][]byte, 3)); err == nil {
			t.Errorf("%s took 3 shards for 4 columns", name)
		}
	}
}

// asCheck returns a program whose unread temporaries are the differences between
// the columns that p would write and those that are there.
func asCheck(p *program.Program) *program.Program {
	c := &program.Program{Columns: p.Columns, Values: p.Values, Start: []int32{0}}
	for op, dst := range p.Dst {
		c.Srcs = append(c.Srcs, p.Srcs[p.Start[op]:p.Start[op+1]]...)
		c.Coefs = append(c.Coefs, p.Coefs[p.Start[op]:p.Start[op+1]]...)
		if int(dst) >= p.Columns { // a sum of x ^ x reads it, and is zero
			c.Dst, c.Start = append(c.Dst, dst), append(c.Start, int32(len(c.Srcs)))
			c.Srcs, c.Coefs = append(c.Srcs, dst), append(c.Coefs, 1)
		}
		c.Srcs, c.Coefs = append(c.Srcs, dst), append(c.Coefs, 1)
		c.Dst, c.Start = append(c.Dst, int32(c.Values)), append(c.Start, int32(len(c.Srcs)))
		c.Values++
	}
	return c
}

func TestWeightedCheck(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range trials(200) {
		p, size := randomProgram(rng, 0.2), 1+randomSize(rng)
		shards := cut(interpret(p, noise(rng, p.Columns*size)), p.Columns)
		check, k, failed := NewWeightedCheck(asCheck(p)), asm.Kernels()[trial%len(asm.Kernels())], noise(rng, size)
		if ok, err := check.Check(k, 2, failed, shards); !ok || err != nil || !bytes.Equal(failed, make([]byte, size)) {
			t.Fatalf("trial %d: good shards fail, error %v", trial, err)
		}
		written := slices.DeleteFunc(slices.Clone(p.Dst), func(v int32) bool { return int(v) >= p.Columns })
		at := rng.IntN(size)
		shards[written[rng.IntN(len(written))]][at] ^= 1 << rng.IntN(8)
		if ok, err := check.Check(k, 2, failed, shards); ok || err != nil || failed[at] == 0 || bytes.Count(failed, []byte{0}) != size-1 {
			t.Fatalf("trial %d: a wrong byte at %d is not found there alone, error %v", trial, at, err)
		}
	}
}
