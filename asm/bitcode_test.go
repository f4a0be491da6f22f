package asm

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
)

// randomBitOps returns ops that set the bits from in to end in order, each from
// bits before it.
func randomBitOps(rng *rand.Rand, in, end int, interleave bool) (ops []BitOp) {
	longest := []int{9, 120, 250, 510, 3000}[rng.IntN(5)]
	for at := in; at < end; {
		op := BitOp{Dst: at, Len: min(rng.IntN(longest+1), at, end-at)}
		for range rng.IntN(6) {
			op.Srcs = append(op.Srcs, rng.IntN(at-op.Len+1))
		}
		bits := op.Len
		if count := rng.IntN(70); interleave && rng.IntN(3) == 0 && op.Len >= 16 && count*op.Len <= end-at {
			op.Interleave, op.Srcs, bits = true, nil, count*op.Len
			for range count {
				op.Srcs = append(op.Srcs, rng.IntN(at-op.Len+1))
			}
		}
		ops, at = append(ops, op), at+bits
	}
	return ops
}

// runBitByBit returns the string of size bytes that the ops make of a row.
func runBitByBit(ops []BitOp, row []byte, size int) []byte {
	memory := append(bytes.Clone(row), make([]byte, size-len(row))...)
	for _, op := range ops {
		for j, src := range op.Srcs {
			for i := range op.Len {
				to := op.Dst + i
				if op.Interleave {
					to = op.Dst + i*len(op.Srcs) + j
				}
				memory[to/8] ^= memory[(src+i)/8] << ((src + i) % 8) & 0x80 >> (to % 8)
			}
		}
	}
	return memory
}

func TestBitCodeAgainstSingleBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 200 {
		in, rows := 1+rng.IntN(200), rng.IntN(4)
		size := in + rng.IntN(600)
		if trial == 0 { // Enough for several stretches, and for a row that is copied in parts.
			in, size, rows = 1<<19+7, 1<<19+30000, 1
		}
		outFrom := rng.IntN(size)
		out, ops := size-outFrom, randomBitOps(rng, 8*in, 8*size, false)
		for trial == 0 && len(ops) < bitStretch/4 {
			ops = randomBitOps(rng, 8*in, 8*size, false)
		}
		place := []func(testing.TB, int) []byte{guard.AtEnd, guard.AtStart}[trial%2]
		src, dst := place(t, rows*in), place(t, rows*out)
		for i := range src {
			src[i] = byte(rng.Uint32())
		}
		var want []byte
		for r := range rows {
			want = append(want, runBitByBit(ops, src[r*in:][:in], size)[outFrom:]...)
		}
		for _, k := range Kernels() {
			code, err := k.BitCode(ops, in, outFrom, out)
			if err == nil {
				clear(dst)
				err = code.Run(dst, src, rows)
			}
			if err != nil || !bytes.Equal(dst, want) {
				t.Fatalf("%s, trial %d: other bits, error %v", k.Name(), trial, err)
			}
		}
	}
}

func TestBitCodeRefusesBadArguments(t *testing.T) {
	build := func(op BitOp, in, outFrom, out int) error {
		_, err := Kernel{}.BitCode([]BitOp{op}, in, outFrom, out)
		return err
	}
	code, err := Kernel{}.BitCode(nil, 2, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	buf := make([]byte, 8)
	for i, c := range []struct {
		err  error
		want string
	}{
		{build(BitOp{}, 0, 0, 1), "are empty"},
		{build(BitOp{}, 1, -1, 1), "not within"},
		{build(BitOp{}, 1, maxBits/8, 1), "not within"},
		{build(BitOp{Dst: -1}, 1, 0, 1), "op 0 takes"},
		{build(BitOp{Len: -1}, 1, 0, 1), "op 0 takes"},
		{build(BitOp{Len: 2, Srcs: []int{maxBits - 1}}, 1, 0, 1), "op 0 takes"},
		{build(BitOp{Srcs: make([]int, maxBitSources+1)}, 1, 0, 1), "the limit is"},
		{build(BitOp{Interleave: true, Len: maxBits / 2, Srcs: []int{0, 0, 0}}, 1, 0, 1), "op 0 takes"},
		{build(BitOp{Interleave: true}, 1, 0, 1), "only a GroupCode"},
		{new(GroupCode).Run(nil, nil, 0), "not made by"},
		{code.Run(buf[:1], buf[2:5], 1), "are not 1 rows"},
		{code.Run(nil, nil, -1), "are not -1 rows"},
		{code.Run(buf[:1], buf[:2], 1), "overlap"},
		{new(BitCode).Run(nil, nil, 0), "not made by"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("case %d: got error %v, want one with %q", i, c.err, c.want)
		}
	}
}

func TestGroupCodeAgainstSingleBits(t *testing.T) {
	rng, noise := rand.New(rand.NewPCG(7, 8)), rand.NewChaCha8([32]byte{})
	for trial := range 300 {
		in, rows := groupVector+rng.IntN(2)*rng.IntN(200), GroupRows*rng.IntN(3)
		size := in + rng.IntN([]int{40, 600, 3000}[rng.IntN(3)])
		if trial == 0 { // Enough for several stretches.
			size, rows = 60000, GroupRows
		}
		outFrom := rng.IntN(size-groupVector+1) >> rng.IntN(8)
		out, ops := size-outFrom, randomBitOps(rng, 8*in, 8*size, trial%2 == 1)
		for trial == 0 && len(ops) < groupStretch {
			ops = randomBitOps(rng, 8*in, 8*size, false)
		}
		place := []func(testing.TB, int) []byte{guard.AtEnd, guard.AtStart}[rng.IntN(2)]
		src, dst := place(t, rows*in), place(t, rows*out)
		noise.Read(src)
		var want []byte
		for r := range rows {
			want = append(want, runBitByBit(ops, src[r*in:][:in], size)[outFrom:]...)
		}
		for _, k := range Kernels() {
			code, err := k.GroupCode(ops, in, outFrom, out)
			if k.groupKernel() == nil && errors.Is(err, errors.ErrUnsupported) {
				continue
			}
			if err == nil {
				noise.Read(dst)
				err = code.Run(dst, src, rows)
			}
			if err != nil || !bytes.Equal(dst, want) {
				t.Fatalf("%s, trial %d: other bits, error %v", k.Name(), trial, err)
			}
			if rows > 0 && (code.Run(dst[out:], src[in:], rows-1) == nil || code.Run(dst[1:], src, rows) == nil) {
				t.Fatalf("%s, trial %d: a part of a group, or a short buffer, was taken", k.Name(), trial)
			}
		}
	}
}

func TestGroupCodeRefusesWhatItsKernelsCannotRun(t *testing.T) {
	for _, k := range Kernels() {
		for i, c := range []struct {
			op      BitOp
			in, out int
		}{
			{BitOp{}, groupVector - 1, groupVector},
			{BitOp{}, groupVector, groupVector - 1},
			{BitOp{Dst: maxGroupBits, Len: 1}, groupVector, groupVector},
			{BitOp{Dst: 256, Len: 15, Srcs: []int{0}, Interleave: true}, groupVector, groupVector},
		} {
			if _, err := k.GroupCode([]BitOp{c.op}, c.in, 0, c.out); !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("%s, case %d: got error %v", k.Name(), i, err)
			}
		}
	}
}
