package words

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/program/programtest"
)

func TestMain(m *testing.M) { jittest.Main(m) }

func TestListingsAgainstEval(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	const room = 100 * 64
	atStart, atEnd := guard.AtStart(t, room), guard.AtEnd(t, room)
	for trial := range programtest.Trials(48) {
		p := programtest.Random(rng, 0)
		if trial%3 == 0 {
			p = p.Check()
		}
		target := jittest.Targets[trial%len(jittest.Targets)]
		for _, width := range []int{8, target.Width} {
			before := programtest.Noise(rng, p.Columns*width)
			want := programtest.Result(p, before)
			for stage, runner := range jittest.Stages(t, listing(p, target.Features, width)) {
				for _, got := range [][]byte{atStart[:len(before)], atEnd[room-len(before):]} {
					copy(got, before)
					if err := runner.Run(1, got); err != nil || !bytes.Equal(got, want) {
						t.Fatalf("trial %d, %+v, width %d, %s: the words differ; error %v", trial, target, width, stage, err)
					}
				}
			}
		}
	}
}

func TestRunnerCompilesOnceUseHasPaid(t *testing.T) {
	defer jit.SetEager(jit.SetEager(false))
	rng := rand.New(rand.NewPCG(7, 8))
	p := programtest.Random(rng, 0)
	r, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range asm.Kernels() {
		for _, width := range []int{8, 32, 64, 128} {
			start := jit.ReadStats().Compiled
			for run := 1; run <= runsToPay+1; run++ {
				got := programtest.Noise(rng, p.Columns*width)
				var want []byte
				if run >= runsToPay {
					want = programtest.Result(p, got)
				}
				if err := r.Run(k, got, width); err != nil || want != nil && !bytes.Equal(got, want) {
					t.Fatalf("%s, width %d, run %d: the words differ; error %v", k.Name(), width, run, err)
				}
				target, ok := jit.TargetOf(k.Name())
				if compiled := jit.ReadStats().Compiled > start; compiled != (ok && width <= target.Width && run >= runsToPay) {
					t.Fatalf("%s, width %d: after run %d, compiled is %v", k.Name(), width, run, compiled)
				}
			}
			if r.Run(k, make([]byte, p.Columns*width-1), width) == nil {
				t.Errorf("%s, width %d: a short buffer was accepted", k.Name(), width)
			}
		}
	}
}

func TestWhatGainsByCompiling(t *testing.T) {
	avx2, avx512 := jit.Target{Width: 32}, jit.Target{Width: 64, Features: jit.AVX512}
	for _, c := range []struct {
		target                   jit.Target
		columns, operands, width int
		shape                    shape
		want                     bool
	}{
		{avx512, 1000, 5000, 8, shape{}, true},
		{avx512, 1000, 5000, 64, shape{}, true},
		{avx512, 1000, 5000, 128, shape{}, false},
		{avx2, 1000, 5000, 64, shape{}, false},
		{avx512, 8000, 45_000, 32, shape{}, true},
		{avx512, 8000, 45_000, 64, shape{}, false},
		{avx512, 2000, 6000, 32, shape{fused: true}, true},
		{avx512, 2000, 6000, 8, shape{fused: true}, false},
		{avx512, 6000, 26_000, 32, shape{fused: true}, false},
		{avx2, 2500, 7000, 8, shape{chain: true}, true},
		{avx2, 16_200, 47_000, 8, shape{chain: true}, false},
	} {
		p := &program.Program{Columns: c.columns, Srcs: make([]int32, c.operands)}
		if got := gains(c.target, p, c.shape, c.width, cpucache.Sizes{L2: 1 << 20}); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestChainsAreTold(t *testing.T) {
	for every, want := range map[int32]bool{2: false, 6: false, 20: true, 1000: true} {
		p := program.New(102, 0, 0)
		for i := range int32(100) {
			add(p, 2+i, 0, 1+i*min(i%every, 1))
		}
		if isChain(p) != want {
			t.Errorf("a break in every %d ops: want %v", every, want)
		}
	}
}

func TestWrongCodeDoesNotAgree(t *testing.T) {
	k := asm.Kernels()[0]
	target, ok := jit.TargetOf(k.Name())
	if !ok {
		t.Skip("nothing is compiled here")
	}
	right, wrong := program.New(4, 0, 0), program.New(4, 0, 0)
	add(right, 3, 0, 1)
	add(wrong, 3, 0, 2)
	r, err := New(right)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []*program.Program{right, wrong} {
		code, err := listing(p, target.Features, 32).Compile()
		if err != nil {
			t.Skip(err)
		}
		if got := r.agrees(code, k, 32); got != (p == right) {
			t.Errorf("agrees is %v for\n%v", got, p)
		}
	}
}
