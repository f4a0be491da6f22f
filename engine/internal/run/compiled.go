package run

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/tiles"
	"github.com/ldpc/ldpc/internal/splitmix"
)

// ShardsCompiled is [Routine.Shards] for a caller who has a better interpreter for this
// program than the tape. If r has no machine code for such a call yet, it only counts the
// call towards making some, and reports false.
func (r *Routine) ShardsCompiled(k asm.Kernel, workers int, shards [][]byte) (ran bool, err error) {
	if len(shards) != r.program.Columns || r.sized < 0 {
		return false, nil
	}
	size := len(shards[r.sized])
	code, ok := r.machineCode(k, shards, size)
	if !ok {
		return false, nil
	}
	return true, r.explain(share(code, k, workers, r.Sources(), shards, size), shards)
}

// machineCode returns the compiled form of r for a call, if its use has paid for one.
func (r *Routine) machineCode(k asm.Kernel, shards [][]byte, size int) (tiles.Code, bool) {
	if r.interpretOnly {
		return tiles.Code{}, false
	}
	compiled := r.compiled.get(func() *tiles.Compiled {
		return tiles.NewCompiled(r.program, r.used().inputs, r.used().outputs, r.isRepair)
	})
	return compiled.Use(k, shards, size, func(code tiles.Code) bool { return r.agrees(k, code) })
}

// agrees reports whether new machine code and the tape make the same of random shards.
func (r *Routine) agrees(k asm.Kernel, code tiles.Code) bool {
	inputs, outputs, size := r.used().inputs, r.used().outputs, tiles.TrialSize
	if r.checked != nil { // a check may leave out an input that affects no result
		inputs = slices.Concat(r.checked.used().inputs, r.checked.used().outputs)
	}
	memory := asm.Aligned((len(inputs) + 2*len(outputs)) * size)
	noise := splitmix.Source(len(r.program.Srcs))
	for word := range slices.Chunk(memory, 8) {
		binary.LittleEndian.PutUint64(word, noise.Next())
	}
	shards := make([][]byte, r.program.Columns)
	deal := func(columns []int32) []byte {
		dealt := memory[:len(columns)*size]
		for i, j := range columns {
			shards[j] = dealt[i*size:][:size]
		}
		memory = memory[len(dealt):]
		return dealt
	}
	deal(inputs)
	if r.checked != nil && r.checked.almostCorrect(k, shards[:len(shards)-1], size) != nil {
		return false
	}
	want := deal(outputs)
	if r.onTape(k, 1, shards, size) != nil {
		return false
	}
	got := deal(outputs)
	return code.Run(k, shards, size, 0, size) == nil && bytes.Equal(got, want)
}

// almostCorrect makes a sample for the check of r, since on noise alone the OR of many sums
// is all ones. It computes r's outputs, and flips a bit of each, at a place of its own.
func (r *Routine) almostCorrect(k asm.Kernel, shards [][]byte, size int) error {
	if err := r.onTape(k, 1, shards, size); err != nil {
		return err
	}
	for i, j := range r.used().outputs {
		shards[j][2*i%size] ^= 1 << (2 * i / size % 8)
	}
	return nil
}
