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
	Run  func(shards [][]byte) error // data and then parity, all the same number of whole cache lines
}

// Passes returns several ways to make that pass. Which is the fastest depends on the CPU
// and on whether the stripe fits its caches, so time them all.
func Passes(k asm.Kernel, data, parity int) ([]Pass, error) {
	if parity == 0 {
		return nil, errors.New("a pass needs a parity shard")
	}
	var passes []Pass
	for _, way := range []struct {
		name  string
		store tape.Step
		make  func(asm.Kernel, shape, tape.Step) (func([][]byte) error, error)
	}{
		{"by pages", tape.Store, byPages},
		{"by pages, past the caches", tape.Stream, byPages},
		{"by shards", tape.Store, byShards},
		{"by shards, past the caches", tape.Stream, byShards},
	} {
		run, err := way.make(k, shape{data, parity}, way.store)
		if err != nil {
			return nil, err
		}
		passes = append(passes, Pass{way.name, run})
	}
	return append(passes, compiledPasses(k, shape{data, parity})...), nil
}

type shape struct{ data, parity int }

// first returns the first data shard of parity shard i's sum.
func (s shape) first(i int) int { return int(int64(i) * int64(s.data) / int64(s.parity)) }

// appendSum appends the steps that put the sum of the shards from up to to in shard dst.
func appendSum(steps []tape.Step, from, to, dst int, store tape.Step) []tape.Step {
	for src := from; src < to; src++ {
		steps = append(steps, tape.Add+tape.Step(src))
	}
	return append(steps, store+tape.Step(dst), tape.End)
}

// byPages advances all the sums together, a page at a time.
func byPages(k asm.Kernel, s shape, store tape.Step) (func([][]byte) error, error) {
	var steps []tape.Step
	for i := range s.parity {
		steps = appendSum(steps, s.first(i), s.first(i+1), s.data+i, store)
	}
	var t tape.Tape
	return func(shards [][]byte) error { return runWhole(k, &t, shards) }, t.Set(s.data+s.parity, s.data+s.parity, steps)
}

// byShards finishes one sum before it starts the next.
func byShards(k asm.Kernel, s shape, store tape.Step) (func([][]byte) error, error) {
	fewest := s.data / s.parity
	var tapes [2]tape.Tape // for sums of the fewest shards, and of one more
	for more := range tapes {
		terms := fewest + more
		if err := tapes[more].Set(terms+1, terms+1, appendSum(nil, 0, terms, terms, store)); err != nil {
			return nil, err
		}
	}
	var sum [][]byte
	return func(shards [][]byte) error {
		for i, dst := range shards[s.data:] {
			sum = append(append(sum[:0], shards[s.first(i):s.first(i+1)]...), dst)
			if err := runWhole(k, &tapes[len(sum)-1-fewest], sum); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

func runWhole(k asm.Kernel, t *tape.Tape, shards [][]byte) error {
	size := len(shards[0])
	return k.RunTape(t, shards, size, 0, size, tape.Page)
}
