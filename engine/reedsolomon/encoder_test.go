package reedsolomon

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	peer "github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/program/programtest"
)

func TestMain(m *testing.M) { jittest.Main(m) }

// lose empties some shards, in each of the ways that callers do.
func lose(rng *rand.Rand, shards [][]byte, count int) [][]byte {
	shards = clone(shards)
	for _, i := range rng.Perm(len(shards))[:min(count, len(shards))] {
		size := len(shards[i])
		shards[i] = [][]byte{nil, {}, make([]byte, 0, size), make([]byte, 0, size/2), bytes.Repeat([]byte{7}, size+9)[:0]}[rng.IntN(5)]
	}
	return shards
}

// spoil now and then makes a list of shards invalid.
func spoil(rng *rand.Rand, shards [][]byte) [][]byte {
	shards = slices.Clone(shards)
	switch i := rng.IntN(len(shards)); rng.IntN(30) {
	case 0:
		return shards[1:]
	case 1:
		return append(shards, shards[0])
	case 2:
		shards[i] = nil
	case 3:
		shards[i] = append(bytes.Clone(shards[i]), 1)
	case 4:
		clear(shards)
	}
	return shards
}

func TestSameAsTheOtherLibrary(t *testing.T) {
	trials := uint64(800)
	if testing.Short() {
		trials = 50
	}
	t.Run("new", func(t *testing.T) { compareChoices(t, 0, trials) })
	t.Run("compiled", func(t *testing.T) {
		jittest.Eager(t)
		compareChoices(t, trials, 2*trials)
	})
}

func compareChoices(t *testing.T, firstSeed, endSeed uint64) {
	for seed := firstSeed; seed < endSeed; seed++ {
		rng := rand.New(rand.NewPCG(seed, 22))
		c := randomChoice(rng)
		ours, got := New(c.data, c.parity, c.ours...)
		theirs, want := peer.New(c.data, c.parity, c.theirs...)
		if !sameError(got, want) || (ours == nil) != (theirs == nil) {
			t.Fatalf("%s: New gives %v, want %v", c.name, got, want)
		}
		if want != nil {
			continue
		}
		size := c.multiple * (1 + rng.IntN(max(16<<rng.IntN(13)/c.multiple/(c.data+c.parity), 2)))
		p := pair{t, fmt.Sprintf("seed %d, %s, %d bytes", seed, c.name, size), ours.(fullEncoder), theirs.(fullEncoder)}
		shards := p.compare("Encode", programtest.NoiseShards(rng, c.data+c.parity, size), fullEncoder.Encode)
		p.compare("Encode", spoil(rng, shards), fullEncoder.Encode)
		p.compareVerify(rng, shards)
		for range 3 {
			p.compareRepairs(rng, shards)
		}
		p.compareOthers(rng, shards)
	}
}

func (p pair) compareVerify(rng *rand.Rand, shards [][]byte) {
	verify := func(e fullEncoder, shards [][]byte) error {
		ok, err := e.Verify(shards)
		if err != nil && !ok {
			return err
		}
		return fmt.Errorf("%v and %w", ok, err)
	}
	p.compare("Verify", spoil(rng, shards), verify)
	shards = clone(shards)
	shards[rng.IntN(len(shards))][rng.IntN(len(shards[0]))] ^= 1 << rng.IntN(8)
	p.compare("Verify of a changed bit", shards, verify)
}

func (p pair) compareRepairs(rng *rand.Rand, shards [][]byte) {
	data, parity := p.theirs.DataShards(), p.theirs.ParityShards()
	if rng.IntN(4) == 0 {
		shards = programtest.NoiseShards(rng, len(shards), len(shards[0])) // no codeword, so it shows which shards are read
	}
	lost := spoil(rng, lose(rng, shards, []int{1, parity, rng.IntN(parity + 2)}[rng.IntN(3)]))
	p.compare("Reconstruct", lost, fullEncoder.Reconstruct)
	p.compare("ReconstructData", lost, fullEncoder.ReconstructData)
	required := make([]bool, []int{data, data + parity, rng.IntN(data + parity + 2)}[rng.IntN(3)])
	for i := range required {
		required[i] = rng.IntN(2) == 0
	}
	p.compare("ReconstructSome", lost, func(e fullEncoder, shards [][]byte) error { return e.ReconstructSome(shards, required) })
}

func (p pair) compareOthers(rng *rand.Rand, shards [][]byte) {
	data, total, size := p.theirs.DataShards(), len(shards), len(shards[0])
	p.compare("the shape", nil, func(e fullEncoder, _ [][]byte) error {
		aligned := e.AllocAligned(size)
		return fmt.Errorf("%v", []int{e.DataShards(), e.ParityShards(), e.TotalShards(), e.ShardSizeMultiple(), len(aligned), len(aligned[0]), cap(aligned[0])})
	})
	idx := rng.IntN(data + 1)
	p.compare("EncodeIdx", shards, func(e fullEncoder, s [][]byte) error { return e.EncodeIdx(s[0], idx, s[data:]) })
	p.compare("Update", slices.Concat(shards, lose(rng, programtest.NoiseShards(rng, data, size), rng.IntN(data+1))), func(e fullEncoder, s [][]byte) error {
		return e.Update(s[:total], s[total:])
	})

	both, expected := make([][]byte, 2*total), make([]bool, total)
	for n, i := range rng.Perm(total) {
		if expected[i] = n < data; !expected[i] {
			both[i] = make([]byte, size)
		} else if n%2 == 0 {
			both[total+i] = shards[i]
		}
	}
	if total > data { // without parity, the other library panics
		p.compare("DecodeIdx", both, func(e fullEncoder, s [][]byte) error { return e.DecodeIdx(s[:total], expected, s[total:]) })
	}

	length := rng.IntN(size + 1)
	p.compare("Split and Join", append(make([][]byte, total+1), shards[0][:length]), func(e fullEncoder, s [][]byte) error {
		parts, err := e.Split(s[total+1])
		if err != nil {
			return err
		}
		var joined bytes.Buffer
		err = e.Join(&joined, parts, length)
		copy(s, append(parts, joined.Bytes()))
		return err
	})
}

// A routine changes its back end as its use grows. Every stage must give the same shards,
// also when goroutines cross from one to the next together.
func TestLongUse(t *testing.T) {
	shapes := [][2]int{{12, 4}, {17, 3}, {29, 51}, {119, 9}, {200, 50}}
	rounds := 150
	if testing.Short() {
		shapes, rounds = shapes[2:3], 8
	}
	for n, shape := range shapes {
		rng := rand.New(rand.NewPCG(uint64(n), 23))
		data, parity := shape[0], shape[1]
		theirs, _ := peer.New(data, parity)
		want := programtest.NoiseShards(rng, data+parity, 9000+n)
		if err := theirs.Encode(want); err != nil {
			t.Fatal(err)
		}
		lost := rng.Perm(len(want))[:parity]
		var running sync.WaitGroup
		for range 3 {
			running.Add(1)
			go func() {
				defer running.Done()
				shards := clone(want)
				for round := range rounds {
					enc, _ := New(data, parity)
					for _, shard := range shards[data:] {
						clear(shard)
					}
					encodeErr := enc.Encode(shards)
					ok, _ := enc.Verify(shards)
					for _, i := range lost {
						clear(shards[i])
						shards[i] = shards[i][:0]
					}
					if err := enc.Reconstruct(shards); err != nil || encodeErr != nil || !ok || !slices.EqualFunc(shards, want, bytes.Equal) {
						t.Errorf("%v, round %d: wrong shards; errors %v and %v, Verify %v", shape, round, encodeErr, err, ok)
						return
					}
				}
			}()
		}
		running.Wait()
	}
}

func TestShapesOutOfRange(t *testing.T) {
	for _, shape := range [][2]int{{math.MaxInt, 1}, {1, math.MaxInt}, {math.MaxInt, math.MaxInt}, {math.MinInt, 1}, {65536, 1}} {
		_, got := New(shape[0], shape[1])
		if _, want := peer.New(shape[0], shape[1]); got != want || got == nil {
			t.Errorf("%v: got %v, want %v", shape, got, want)
		}
	}
}

// ourEncoder returns an encoder that does not leave everything to the other library.
func ourEncoder(t *testing.T, data, parity int, opts ...Option) *encoder {
	e := newEncoder(data, parity, configure(opts))
	if e == nil {
		t.Skip("this CPU is left to the other library")
	}
	return e
}

func TestEncodersShareTheirMatrix(t *testing.T) {
	e := ourEncoder(t, 20, 10)
	if ourEncoder(t, 20, 10, WithMaxGoroutines(1)).matrix != e.matrix {
		t.Error("the matrix of a recent shape was made again")
	}
	if ourEncoder(t, 20, 10, WithCauchyMatrix()).matrix == e.matrix {
		t.Error("two codes share a matrix")
	}
}

func TestCustomMatrixIsCopied(t *testing.T) {
	rows := [][]byte{{1, 2}}
	enc, err := New(2, 1, WithCustomMatrix(rows))
	if err != nil {
		t.Fatal(err)
	}
	rows[0][1] = 4
	shards := [][]byte{{1}, {1}, {0}}
	if err := enc.Encode(shards); err != nil || shards[2][0] != 3 {
		t.Errorf("Encode gives %v and %v", shards, err)
	}
	shards[1] = nil
	if err := enc.Reconstruct(shards); err != nil || shards[1][0] != 1 {
		t.Errorf("Reconstruct gives %v and %v", shards, err)
	}
}

func TestOptionsLimitInstructionSets(t *testing.T) {
	best, _ := asm.Choose("")
	avx2, err := asm.Choose("avx2")
	if err != nil || best.Name() != "avx512" && best != avx2 {
		t.Skip("it needs AVX2")
	}
	for i, c := range []struct {
		options []Option
		want    asm.Kernel
	}{
		{nil, best},
		{[]Option{WithAVX512(false), WithAVX512(true)}, best},
		{[]Option{WithAVX512(false)}, avx2},
		{[]Option{WithGFNI(false)}, avx2},
		{[]Option{WithGFNI(false), WithAVXGFNI(false)}, multiply.WithoutGFNI(avx2)},
		{[]Option{WithAVX512(false), WithAVX2(false), WithAVX2(true)}, multiply.WithoutGFNI(avx2)},
	} {
		if got, isOurs := configure(c.options).kernel(); got != c.want || !isOurs {
			t.Errorf("case %d: got kernel %v, %v; want %v", i, got, isOurs, c.want)
		}
	}
	if _, isOurs := configure([]Option{WithAVX2(false)}).kernel(); isOurs {
		t.Error("a kernel of ours runs without AVX2")
	}
}

func TestOptionsLimitGoroutines(t *testing.T) {
	for i, options := range [][]Option{{WithMaxGoroutines(1)}, {WithMaxGoroutines(1), WithMaxGoroutines(0)}, {WithMaxGoroutines(8), WithAutoGoroutines(1400)}} {
		if got := ourEncoder(t, 10, 4, options...).code.Workers; got != 1 {
			t.Errorf("case %d: %d goroutines, want 1", i, got)
		}
	}
}

func TestLowLevel(t *testing.T) {
	var (
		ours   LowLevel
		theirs peer.LowLevel
	)
	ours.WithOptions(WithAVX2(false))
	got := programtest.NoiseShards(rand.New(rand.NewPCG(3, 3)), 12, 128)
	want := clone(got)
	scalars := &[8]uint16{0, 1, 2, 300, 4000, 50000, 6, 7}
	ours.GalMulSlice(9, got[0], got[1])
	ours.GalMulSliceXor(9, got[0], got[2])
	ours.GF16MulSliceXor(999, got[0], got[3])
	ours.GF16MulSliceXor8(scalars, got[0], (*[8][]byte)(got[4:]))
	theirs.GalMulSlice(9, want[0], want[1])
	theirs.GalMulSliceXor(9, want[0], want[2])
	theirs.GF16MulSliceXor(999, want[0], want[3])
	theirs.GF16MulSliceXor8(scalars, want[0], (*[8][]byte)(want[4:]))
	if !slices.EqualFunc(got, want, bytes.Equal) || ours.GF16Mul(999, 77) != theirs.GF16Mul(999, 77) || Inv(77) != peer.Inv(77) {
		t.Error("the results differ")
	}
}
