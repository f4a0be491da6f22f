package stripe

import (
	"crypto/subtle"
	"fmt"
	"sync"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/indexes"
)

// An Input is one input of a routine.
type Input struct {
	Shard int
	Value []byte
	old   []byte // if not nil, the input is Value XOR old
}

// window returns bytes from to to of t, in buffer if they must be computed.
func (t Input) window(buffer []byte, from, to int) []byte {
	if t.old == nil {
		return t.Value[from:to]
	}
	buffer = buffer[:to-from]
	copy(buffer, t.Value[from:to])
	addBytes(buffer, t.old[from:to])
	return buffer
}

// A workspace is the scratch memory of one call.
type workspace struct {
	columns []int
	weights []byte // see [run.Routine.Weights]
	bytes   []byte
	shards  [][]byte
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Accumulate runs r on some of its inputs, with zero for the others,
// and adds the results to sums. Element i of sums belongs to shard first+i, and
// is nil unless r computes that shard. All shards have one length.
func (c *Code) Accumulate(r Routine, sums [][]byte, first int, inputs []Input) error {
	outputs := 0
	for _, sum := range sums {
		if sum != nil {
			outputs++
		}
	}
	if outputs == 0 || len(inputs) == 0 || len(inputs[0].Value) == 0 {
		return nil
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	// An input reaches about half of the outputs, and adding it to one of them
	// takes about as long as four of the program's operands.
	if len(inputs) <= 64 && 2*len(inputs)*outputs <= r.Sources()+5*outputs {
		return c.addColumns(r, w, sums, first, inputs)
	}
	return c.addRun(r, w, sums, first, inputs, outputs)
}

// addColumns adds each of at most 64 inputs to the outputs that depend on it.
// The matrix of those dependencies is dense and too large to keep, so only the
// columns that are needed are found.
func (c *Code) addColumns(r Routine, w *workspace, sums [][]byte, first int, inputs []Input) error {
	w.columns = w.columns[:0]
	for _, t := range inputs {
		w.columns = append(w.columns, t.Shard)
		for i, sum := range sums {
			if asm.Overlap(sum, t.Value) {
				return overlapError(t.Shard, first+i)
			}
		}
	}
	w.weights = indexes.Zeroed(w.weights, len(sums)*len(inputs))
	if err := r.Weights(c.Kernel, w.weights, first, len(sums), w.columns); err != nil {
		return err
	}

	// Windows of all inputs stay in the L2 cache, and that of one sum in L1.
	size := len(inputs[0].Value)
	step := min(size, 16<<10, (256<<10)/len(inputs)&^(Alignment-1))
	w.bytes = indexes.Zeroed(w.bytes, step*len(inputs))
	var windows [64][]byte
	for from := 0; from < size; from += step {
		step = min(step, size-from)
		for lane, t := range inputs {
			windows[lane] = t.window(w.bytes[lane*step:], from, from+step)
		}
		for i, sum := range sums {
			if sum == nil {
				continue
			}
			for lane, weight := range w.weights[i*len(inputs):][:len(inputs)] {
				c.AddScaled(sum[from:from+step], windows[lane], weight)
			}
		}
	}
	return nil
}

// addRun runs the whole program on one window of the shards at a time.
func (c *Code) addRun(r Routine, w *workspace, sums [][]byte, first int, inputs []Input, outputs int) error {
	const scratch = 4 << 20
	buffers := 1 + len(inputs) + outputs
	size := len(inputs[0].Value)
	step := min(size, 32<<10, max(scratch/buffers&^(Alignment-1), 4*Alignment))
	w.bytes = indexes.Zeroed(w.bytes, step*buffers)
	w.shards = indexes.Zeroed(w.shards, c.TotalShards())
	defer clear(w.shards) // the pool must not keep the caller's shards alive

	for from := 0; from < size; from += step {
		step = min(step, size-from)
		zeros, free := w.bytes[:step], w.bytes[step:]
		for i := range w.shards {
			w.shards[i] = zeros
		}
		for _, t := range inputs {
			w.shards[t.Shard], free = t.window(free, from, from+step), free[step:]
		}
		for i, sum := range sums {
			if sum != nil {
				w.shards[first+i], free = free[:step], free[step:]
			}
		}
		if err := c.Run(r, w.shards); err != nil {
			return err
		}
		for i, sum := range sums {
			if sum != nil {
				addBytes(sum[from:from+step], w.shards[first+i])
			}
		}
	}
	return nil
}

// AddScaled adds factor·src to dst, which it must not overlap.
func (c *Code) AddScaled(dst, src []byte, factor byte) {
	switch factor {
	case 0:
	case 1:
		addBytes(dst, src)
	default:
		c.Kernel.AddScaled(dst, src, factor)
	}
}

func overlapError(input, output int) error {
	return fmt.Errorf("%w: input shard %d and output shard %d share memory", reedsolomon.ErrInvalidInput, input, output)
}

// addBytes XORs src into dst, which it must not overlap.
func addBytes(dst, src []byte) { subtle.XORBytes(dst, dst, src) }
