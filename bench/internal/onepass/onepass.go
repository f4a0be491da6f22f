// Package onepass does the least that any encoder of a stripe must: it reads each
// data shard once and writes each parity shard once. Its speed is the limit that
// memory sets.
package onepass

import (
	"errors"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/tape"
)

// A Pass sets parity shard i of m to the XOR of data shards i·k/m up to (i+1)·k/m.
type Pass struct {
	Name string
	Run  func() error
}

// Passes returns several ways to make that pass over some shards, which must have
// one length of at least [asm.MinTile]. Which is the fastest depends on the CPU
// and on whether the stripe fits its caches, so time them all.
func Passes(k asm.Kernel, data, parity [][]byte) ([]Pass, error) {
	if len(parity) == 0 {
		return nil, errors.New("a pass needs a parity shard")
	}
	sums := make([][][]byte, len(parity)) // the sources of each, and then its destination
	for i, dst := range parity {
		cut := func(i int) int64 { return int64(i) * int64(len(data)) / int64(len(parity)) }
		sums[i] = append(data[cut(i):cut(i+1):cut(i+1)], dst)
	}
	var passes []Pass
	for _, way := range []struct {
		name  string
		store tape.Step
		batch int // sums that advance together, a page at a time
	}{
		{"by pages", tape.Store, len(sums)},
		{"by pages, past the caches", tape.Stream, len(sums)},
		{"by shards", tape.Store, 1},
		{"by shards, past the caches", tape.Stream, 1},
	} {
		run, err := inBatches(k, sums, way.store, way.batch)
		if err != nil {
			return nil, err
		}
		passes = append(passes, Pass{way.name, run})
	}
	return append(passes, compiledPasses(k, data, parity, sums)...), nil
}

func inBatches(k asm.Kernel, sums [][][]byte, store tape.Step, batch int) (func() error, error) {
	tapes, shards := make([]tape.Tape, len(sums)/batch), make([][][]byte, len(sums)/batch)
	for i := range tapes {
		var steps []tape.Step
		for _, sum := range sums[i*batch:][:batch] {
			for range sum[1:] {
				steps = append(steps, tape.Add+tape.Step(len(shards[i])))
				shards[i], sum = append(shards[i], sum[0]), sum[1:]
			}
			steps = append(steps, store+tape.Step(len(shards[i])), tape.End)
			shards[i] = append(shards[i], sum[0])
		}
		if err := tapes[i].Set(len(shards[i]), len(shards[i]), steps); err != nil {
			return nil, err
		}
	}
	size := len(sums[0][0])
	return func() error {
		for i := range tapes {
			if err := k.RunTape(&tapes[i], shards[i], size, 0, size, tape.Page); err != nil {
				return err
			}
		}
		return nil
	}, nil
}
