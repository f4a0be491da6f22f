package engine

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// randomProgram returns ops of no particular code: blocks of z, some of which
// are circulant and so fuse, some chains, in a shuffled order within each block.
func randomProgram(rng *rand.Rand) *schedule.Program {
	z, inputs, blocks := 1+rng.IntN(24), 1+rng.IntN(4), 1+rng.IntN(12)
	outputs := 1 + rng.IntN(blocks)
	n := (inputs + outputs) * z
	var known, message []int
	for j := range inputs * z {
		message = append(message, j)
	}
	for b := range inputs {
		known = append(known, b)
	}
	var ops []schedule.Op
	for _, b := range rng.Perm(blocks) {
		type circulant struct{ block, shift int }
		terms := make([]circulant, rng.IntN(7))
		for i := range terms {
			terms[i] = circulant{known[rng.IntN(len(known))], rng.IntN(z) * rng.IntN(2)}
		}
		chained, irregular, order := rng.IntN(5) == 0, rng.IntN(5) == 0, rng.Perm(z)
		if chained {
			slices.Sort(order)
		}
		for _, i := range order {
			op := schedule.Op{Dst: int32((inputs+b)*z + i)}
			for _, term := range terms {
				if irregular {
					term.shift = rng.IntN(z)
				}
				op.Srcs = append(op.Srcs, int32(term.block*z+(i+term.shift)%z))
			}
			if chained && i > 0 {
				op.Srcs = append(op.Srcs, op.Dst-1)
			}
			for rng.IntN(300) == 0 && len(op.Srcs) < 3*asm.MaxSources {
				for range asm.MaxSources - 1 + rng.IntN(asm.MaxSources) {
					op.Srcs = append(op.Srcs, int32(rng.IntN(inputs*z)))
				}
			}
			ops = append(ops, op)
		}
		known = append(known, inputs+b)
	}
	return must(schedule.Assemble(must(tanner.New(n, nil)), message, ops))
}

// interpret runs p a byte at a time on n columns of the given size.
func interpret(p *schedule.Program, columns []byte, size int) []byte {
	values := append(slices.Clone(columns), make([]byte, p.Values()*size-len(columns))...)
	for op := range p.Ops() {
		dst := values[int(op.Dst)*size:][:size]
		clear(dst)
		for _, src := range op.Srcs {
			for i, b := range values[int(src)*size:][:size] {
				dst[i] ^= b
			}
		}
	}
	return values[:len(columns)]
}

func dirty(rng *rand.Rand, size int) []byte {
	b := make([]byte, size)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

func cut(flat []byte, n int) [][]byte {
	shards, size := make([][]byte, n), len(flat)/n
	for j := range shards {
		shards[j] = flat[j*size:][:size]
	}
	return shards
}

// encodeFlat encodes n columns of one size by the call that suits the size.
func encodeFlat(e *Encoder, columns []byte, asShards bool) ([]byte, error) {
	switch size := len(columns) / e.n; {
	case size == 8 && !asShards:
		words := make([]uint64, e.n)
		copy(asm.Bytes(words), columns)
		return asm.Bytes(words), e.Encode64(words)
	case size == 32 && !asShards:
		words := make([][4]uint64, e.n)
		copy(asm.Bytes(words), columns)
		return asm.Bytes(words), e.Encode256(words)
	}
	flat := slices.Clone(columns)
	return flat, e.EncodeShards(cut(flat, e.n))
}

func trials(full int) int {
	if testing.Short() {
		return full / 8
	}
	return full
}

func TestEncoderRunsAnyProgram(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range trials(200) {
		p := randomProgram(rng)
		sizes := []int{8, 32, rng.IntN(64), 64 + rng.IntN(500), 64 << rng.IntN(7), 513 + rng.IntN(2000)}
		for i, size := range sizes {
			columns := dirty(rng, p.Graph().Bits()*size)
			want := interpret(p, columns, size)
			for _, kernel := range Kernels() {
				e := must(New(p, WithKernel(kernel), WithWorkers(1+trial%3)))
				if got, err := encodeFlat(e, columns, i >= 2); err != nil || !bytes.Equal(got, want) {
					t.Fatalf("trial %d, %s, %d bytes a column: wrong result, error %v", trial, kernel, size, err)
				}
			}
		}
	}
}

func TestChecksFindFailingLanes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range trials(100) {
		z := 1 + rng.IntN(12)
		n := z * (1 + rng.IntN(8))
		var rows [][]int
		for range rng.IntN(8) {
			blocks, shift := rng.Perm(n / z)[:rng.IntN(n/z+1)], rng.IntN(z)
			for i := range z {
				var row []int
				for _, b := range blocks {
					row = append(row, b*z+(i+b*shift)%z)
				}
				rows = append(rows, row)
			}
		}
		p := must(schedule.Assemble(must(tanner.New(n, rows)), nil, nil))
		for _, size := range []int{8, 32, rng.IntN(64), 64 + rng.IntN(2000)} {
			// Mostly the zero codeword, with a few bits flipped.
			columns, want := make([]byte, n*size), make([]byte, size)
			for range min(size, rng.IntN(4)) {
				columns[rng.IntN(len(columns))] ^= 1 << rng.IntN(8)
			}
			for _, row := range rows {
				for at := range want {
					var sum byte
					for _, j := range row {
						sum ^= columns[j*size+at]
					}
					want[at] |= sum
				}
			}
			for _, kernel := range Kernels() {
				e, got := must(New(p, WithKernel(kernel))), dirty(rng, size)
				ok := must(e.CheckShards(got, cut(columns, n)))
				if !bytes.Equal(got, want) || ok != bytes.Equal(want, make([]byte, size)) {
					t.Fatalf("trial %d, %s, %d bytes: ok is %v, failed %x, want %x", trial, kernel, size, ok, got, want)
				}
				if size == 8 {
					words := make([]uint64, n)
					copy(asm.Bytes(words), columns)
					got = asm.Bytes([]uint64{must(e.Check64(words))})
				} else if size == 32 {
					words := make([][4]uint64, n)
					copy(asm.Bytes(words), columns)
					got = asm.Bytes([][4]uint64{must(e.Check256(words))})
				}
				if !bytes.Equal(got, want) {
					t.Fatalf("trial %d, %s, words of %d: failed %x, want %x", trial, kernel, size, got, want)
				}
			}
		}
	}
}

// parityProgram sets the last of n columns to the XOR of the others.
func parityProgram(n int) *schedule.Program {
	row, op := make([]int, n), schedule.Op{Dst: int32(n - 1)}
	for j := range n {
		row[j], op.Srcs = j, append(op.Srcs, int32(j))
	}
	op.Srcs = op.Srcs[:n-1]
	return must(schedule.Assemble(must(tanner.New(n, [][]int{row})), row[:n-1], []schedule.Op{op}))
}

func second[T any](_ T, err error) error { return err }

func TestMisuseIsAnError(t *testing.T) {
	p := parityProgram(3)
	e := must(New(p))
	compiled := func(checks ...[]int) *Encoder {
		return must(New(must(schedule.Compile(must(tanner.New(3, checks))))))
	}
	sized := func(sizes ...int) (shards [][]byte) {
		for _, size := range sizes {
			shards = append(shards, make([]byte, size))
		}
		return shards
	}
	for _, c := range []struct {
		err  error
		want string
	}{
		{second(New(nil)), "no program"},
		{second(New(new(schedule.Program))), "no program"},
		{second(New(p, WithWorkers(-1))), "-1 workers"},
		{second(New(p, WithKernel("mmx"))), `"mmx"`},
		{new(Encoder).Encode64(nil), "engine.New"},
		{e.Encode64(make([]uint64, 2)), "got 2 words"},
		{e.Encode256(make([][4]uint64, 4)), "got 4 words"},
		{second(e.Check64(nil)), "got 0 words"},
		{second(e.Check256(nil)), "got 0 words"},
		{e.EncodeShards(sized(64, 64)), "got 2 shards"},
		{e.EncodeShards(sized(64, 64, 63)), "shard 2 has 63 bytes"},
		{e.EncodeShards(sized(64, 65, 64)), "shard 1 has 65 bytes"},
		{e.EncodeShards(sized(0, 64, 64)), "shard 1 has 64 bytes"},
		{e.EncodeShards(sized(5, 5, 0)), "shard 2 has 0 bytes"},
		{compiled([]int{1, 2}).EncodeShards(sized(63, 64, 64)), "shard 0 has 63 bytes"}, // column 0 is in no check
		{compiled().EncodeShards(sized(5, 5, 0)), "shard 2 has 0 bytes"},
		{second(e.CheckShards(nil, sized(64, 64, 1))), "shard 2 has 1 bytes"},
		{second(e.CheckShards([]byte{0}, sized(2, 2, 2))), "failed has 1 bytes"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got error %v, want one with %q", c.err, c.want)
		}
	}
}

// Under the race detector this also shows that message shards are only read,
// and that workers keep to their own bytes.
func TestConcurrentCallsShareMessages(t *testing.T) {
	const n, size = 40, 200_001
	p := parityProgram(n)
	e := must(New(p, WithWorkers(3)))
	if run.Parts(e.workers, size/asm.MaxTile, asm.MaxTile*(n-1)) != 3 {
		t.Fatal("the shards are too short to be shared out")
	}
	columns := dirty(rand.New(rand.NewPCG(5, 6)), n*size)
	want := interpret(p, columns, size)[(n-1)*size:]
	var wg sync.WaitGroup
	for range 4 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			shards := cut(columns, n)
			shards[n-1] = make([]byte, size)
			if err := e.EncodeShards(shards); err != nil || !bytes.Equal(shards[n-1], want) {
				t.Errorf("wrong parity, error %v", err)
			}
		}()
	}
	wg.Wait()
}
