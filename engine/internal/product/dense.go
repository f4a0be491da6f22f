package product

import (
	"bytes"
	"errors"
	"sync"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/multiply"
)

// A job is work on a range of bytes in each shard.
type job func(r *Routine, k asm.Kernel, shards [][]byte, from, to int) error

// A worker's range of the shards is a multiple of unit, but for the last.
const unit = 4 << 10

// worthWaking returns how many of the workers should share a call on shards of that size.
func (r *Routine) worthWaking(k asm.Kernel, workers, size int) int {
	if workers <= 1 || size < 2*unit {
		return 1
	}
	terms := len(r.factors)
	if p := r.program.Load(); p != nil {
		terms = min(terms, p.Sources())
	}
	// In nanoseconds: what a worker must have to do, and what a unit takes.
	const leastShare, perShard, perTerm, perTermWithGFNI = 16_000, 40, 40, 6
	perUnit := perShard*(len(r.in)+len(r.out)) + perTerm*terms
	if multiply.UsesGFNI(k) {
		perUnit -= (perTerm - perTermWithGFNI) * terms
	}
	return max(1, min(workers, size/unit/(leastShare/perUnit+1)))
}

// share gives each worker a range of the shards. With one worker it allocates nothing.
func (r *Routine) share(k asm.Kernel, workers int, shards [][]byte, size int, do job) error {
	if workers > 1 {
		return run.Spread(workers, size, unit, func(from, to int) error { return do(r, k, shards, from, to) })
	}
	return do(r, k, shards, 0, size)
}

// multiply is the job that writes the outputs.
func (r *Routine) multiply(k asm.Kernel, shards [][]byte, from, to int) error {
	w := windows.Get().(*window)
	defer w.release()
	w.add(shards, r.in, from, to)
	w.add(shards, r.out, from, to)
	return r.run(k, w.shards)
}

var errDiffers = errors.New("a shard differs from its product")

// compare is the job that returns errDiffers if an output is wrong. It computes a piece of
// them at a time, which stays in the cache.
func (r *Routine) compare(k asm.Kernel, shards [][]byte, from, to int) error {
	piece := min(to-from, max(32<<10/len(r.out)&^63, 4<<10))
	stride := (piece+63)&^63 | 64 // an odd number of cache lines spreads the pieces over the sets
	scratch := run.GetScratch(len(r.out) * stride)
	defer scratch.Release()
	w := windows.Get().(*window)
	defer w.release()
	for ; from < to; from += piece {
		piece = min(piece, to-from)
		w.shards = w.shards[:0]
		w.add(shards, r.in, from, from+piece)
		for i := range r.out {
			w.shards = append(w.shards, scratch.Bytes[i*stride:][:piece])
		}
		if err := r.run(k, w.shards); err != nil {
			return err
		}
		for i, column := range r.out {
			if !bytes.Equal(w.shards[len(r.in)+i], shards[column][from:from+piece]) {
				return errDiffers
			}
		}
	}
	return nil
}

// run computes the outputs from the inputs, which come first in the list.
func (r *Routine) run(k asm.Kernel, list [][]byte) error {
	if !hasProductKernel(k) {
		return r.runOnPeers(k, list)
	}
	if len(list[0]) < vector {
		r.runPadded(k, list)
	} else {
		multiply.Shards(k, list[len(r.in):], list[:len(r.in)], r.factors)
	}
	return nil
}

// vector is the width of the widest registers. [multiply.Shards] is slow on fewer bytes.
const vector = 64

// runPadded is [Routine.run] on copies of shards that are shorter than a vector.
func (r *Routine) runPadded(k asm.Kernel, list [][]byte) {
	scratch := run.GetScratch(len(list) * vector)
	defer scratch.Release()
	w := windows.Get().(*window)
	defer w.release()
	for i := range list {
		w.shards = append(w.shards, scratch.Bytes[i*vector:][:vector])
	}
	in, out := w.shards[:len(r.in)], w.shards[len(r.in):]
	for j, padded := range in {
		copy(padded, list[j])
	}
	multiply.Shards(k, out, in, r.factors)
	for i, padded := range out {
		copy(list[len(in)+i], padded)
	}
}

// hasProductKernel reports whether [multiply.Shards] is fast.
func hasProductKernel(k asm.Kernel) bool { return k.Name() == "avx512" || k.Name() == "avx2" }

// A window lists the same range of bytes in some shards.
type window struct{ shards [][]byte }

var windows = sync.Pool{New: func() any { return new(window) }}

func (w *window) add(shards [][]byte, columns []int, from, to int) {
	for _, column := range columns {
		w.shards = append(w.shards, shards[column][from:to])
	}
}

func (w *window) release() {
	clear(w.shards) // the pool must not keep the caller's shards alive
	w.shards = w.shards[:0]
	windows.Put(w)
}
