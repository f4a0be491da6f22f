package run

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/program/programtest"
)

var makers = map[string]func(*program.Program) *Routine{"New": New, "NewRepair": NewRepair}

func TestShards(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range programtest.Trials(200) {
		p, size := programtest.Random(rng, float64(trial%4)/3), programtest.Size(rng)
		columns := programtest.Noise(rng, p.Columns*size)
		want := programtest.Result(p, columns)
		for name, newRoutine := range makers {
			for _, k := range asm.Kernels() {
				got := slices.Clone(columns)
				if err := newRoutine(p).Shards(k, 1+trial%3, programtest.Cut(got, p.Columns)); err != nil || !bytes.Equal(got, want) {
					t.Fatalf("trial %d, %s, %s, %d bytes: wrong result, error %v", trial, name, k.Name(), size, err)
				}
			}
		}
	}
}

func TestShardsRefusesWrongShards(t *testing.T) {
	p := &program.Program{Columns: 4, Values: 4, Dst: []int32{3}, Start: []int32{0, 2}, Srcs: []int32{0, 2}, Coefs: []byte{1, 5}}
	for name, newRoutine := range makers {
		for _, size := range []int{1, 63, 64, 5000} {
			for _, short := range []int{0, 2, 3} {
				shards := programtest.Cut(bytes.Repeat([]byte{7}, 4*size), 4)
				shards[1], shards[short] = nil, shards[short][1:]
				err := newRoutine(p).Shards(asm.Kernels()[0], 1, shards)
				if err == nil || !strings.Contains(err.Error(), "one length") || bytes.Count(shards[3], []byte{7}) != len(shards[3]) {
					t.Errorf("%s, %d bytes, shard %d short: error %v, or a shard was written", name, size, short, err)
				}
			}
		}
		if err := newRoutine(p).Shards(asm.Kernels()[0], 1, make([][]byte, 3)); err == nil {
			t.Errorf("%s took 3 shards for 4 columns", name)
		}
	}
}

func TestVerify(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range programtest.Trials(200) {
		p, size := programtest.Random(rng, float64(trial%2)/5), 1+programtest.Size(rng)
		shards := programtest.Cut(programtest.Result(p, programtest.Noise(rng, p.Columns*size)), p.Columns)
		r, k := New(p), asm.Kernels()[rng.IntN(len(asm.Kernels()))]
		if ok, err := r.Verify(k, 2, shards); !ok || err != nil {
			t.Fatalf("trial %d: good shards fail, error %v", trial, err)
		}
		written := p.Outputs()
		shards[written[rng.IntN(len(written))]][rng.IntN(size)] ^= 1 << rng.IntN(8)
		if ok, err := r.Verify(k, 2, shards); ok || err != nil {
			t.Fatalf("trial %d: a wrong bit is not found, error %v", trial, err)
		}
	}
}
