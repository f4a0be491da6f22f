package run

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/tiles"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/program/programtest"
	"github.com/ldpc/ldpc/internal/storage"
)

func TestMain(m *testing.M) { jittest.Main(m) }

// compiling returns the kernels that get machine code, and skips the test if none does.
func compiling(t *testing.T) (kernels []asm.Kernel) {
	for _, k := range asm.Kernels() {
		if jittest.Compiles(k.Name()) {
			kernels = append(kernels, k, multiply.WithoutGFNI(k))
		}
	}
	if kernels == nil {
		t.Skip("no machine code is made here")
	}
	return kernels
}

func TestCompiledShardsAndVerify(t *testing.T) {
	kernels := compiling(t)
	jittest.Eager(t)
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range programtest.Trials(120) {
		p, k := programtest.Random(rng, float64(trial%3)/2), kernels[trial%len(kernels)]
		if len(p.Srcs) < 5*p.Columns {
			continue // it may be left to the tape
		}
		size, skew := tiles.MinCompiled+programtest.Size(rng), rng.IntN(2)*rng.IntN(64)
		if trial%5 == 0 { // enough to be streamed, if aligned, and to be shared among workers
			size = 4<<20/p.Columns&^63 + 64*rng.IntN(8)
		}
		got := asm.Aligned(skew + p.Columns*size)[skew:]
		copy(got, programtest.Noise(rng, len(got)))
		want, shards, r := programtest.Result(p, got), programtest.Cut(got, p.Columns), New(p)
		if ran, err := r.ShardsCompiled(k, 1+trial%3, shards); !ran || err != nil || !bytes.Equal(got, want) {
			t.Fatalf("trial %d, %s, %d bytes: ran %v, error %v, or a wrong result", trial, k.Name(), size, ran, err)
		}
		if ok, ran, err := r.VerifyCompiled(k, 2, shards); !ok || !ran || err != nil {
			t.Fatalf("trial %d: good shards give %v, ran %v, error %v", trial, ok, ran, err)
		}
		outputs := p.Outputs()
		shards[outputs[rng.IntN(len(outputs))]][rng.IntN(size)] ^= 1 << rng.IntN(8)
		if ok, ran, err := r.VerifyCompiled(k, 2, shards); ok || !ran || err != nil {
			t.Fatalf("trial %d: a flipped bit gives %v, ran %v, error %v", trial, ok, ran, err)
		}
	}
}

// Many goroutines take a routine from the tape to machine code, which is made once.
func TestUsePaysForCompiling(t *testing.T) {
	k := compiling(t)[0]
	defer jit.SetEager(jit.SetEager(false))
	p := storage.New(2, 100, 20).Encoding()
	columns := programtest.Noise(rand.New(rand.NewPCG(7, 8)), p.Columns*640)
	want, r, before := programtest.Result(p, columns), New(p), jit.ReadStats().Compiled
	encode := func(calls int) {
		for range calls {
			got := slices.Clone(columns)
			if err := r.Shards(k, 1, programtest.Cut(got, p.Columns)); err != nil || !bytes.Equal(got, want) {
				t.Errorf("a wrong result, or error %v", err)
				return
			}
		}
	}
	if encode(10); jit.ReadStats().Compiled != before {
		t.Error("ten short stripes were enough to compile")
	}
	var wg sync.WaitGroup
	for range 4 {
		wg.Add(1)
		go func() { defer wg.Done(); encode(200) }()
	}
	wg.Wait()
	if made := jit.ReadStats().Compiled - before; made != 1 {
		t.Errorf("%d codes were made", made)
	}
}

// The trial before first use tells a program from one that differs in a single term.
func TestTrialSeesWrongCode(t *testing.T) {
	k := compiling(t)[0]
	jittest.Eager(t)
	p := storage.New(2, 200, 50).Encoding()
	wrong := p.Clone()
	wrong.Coefs[len(wrong.Coefs)/2] ^= 0x80
	lenient := program.NewChecker(p.Columns, 0, 0) // reads every shard, and requires nothing
	for j := range int32(4 * p.Columns) {
		lenient.Add(j/4, 1)
	}
	lenient.RequireZero()

	r := New(p)
	for name, c := range map[string]struct {
		meant *Routine
		made  *program.Program
		want  bool
	}{
		"encoder":       {r, p, true},
		"wrong encoder": {r, wrong, false},
		"check":         {r.checker(), p.Check(), true},
		"wrong check":   {r.checker(), wrong.Check(), false},
		"lenient check": {r.checker(), lenient.Done(), false},
	} {
		got := !c.want
		tiles.NewCompiled(c.made, c.made.Inputs(), c.made.Outputs(), false).Use(k, make([][]byte, c.made.Columns), 256, func(code tiles.Code) bool {
			got = c.meant.agrees(k, code)
			return true // or it would count as a fault of the compiler
		})
		if got != c.want {
			t.Errorf("%s: agrees is %v", name, got)
		}
	}
}
