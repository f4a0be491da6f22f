package run

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/tiles"
)

// longShard is the length from which a careful layout pays for itself in one run.
const longShard = 32 << 10

// choose runs r on the back end that suits this call. The shards should have that size,
// which is [asm.MinTile] at least. If one has not, nothing is written.
func (r *Routine) choose(k asm.Kernel, workers int, shards [][]byte, size int) error {
	if r.mayRunOnce.Load() && r.mayRunOnce.Swap(false) && size < longShard {
		once := tiles.BorrowOnce()
		defer once.Release()
		pass, err := once.Pass(r.program, size)
		if err != nil {
			return err
		}
		return share(pass, k, workers, r.Sources(), shards, size)
	}
	if code, ok := r.machineCode(k, shards, size); ok {
		return share(code, k, workers, r.Sources(), shards, size)
	}
	return r.onTape(k, workers, shards, size)
}

// onTape interprets r.
func (r *Routine) onTape(k asm.Kernel, workers int, shards [][]byte, size int) error {
	pass, err := r.tapes.get(func() *tiles.Tapes { return tiles.NewTapes(r.program) }).Pass(k, shards, size)
	if err != nil {
		return err
	}
	return share(pass, k, workers, r.Sources(), shards, size)
}

// A backEnd is a program that is ready to run on a range of bytes in each shard.
type backEnd interface {
	Run(k asm.Kernel, shards [][]byte, size, from, to int) error
}

// share cuts the shards into a range for each worker that is worth waking. The program
// reads that many operands. With one worker it allocates nothing.
func share[B backEnd](b B, k asm.Kernel, workers, operands int, shards [][]byte, size int) error {
	const unit = asm.MaxTile
	if workers > 1 && size > unit { // the divisions would show in the shortest calls
		if parts := Parts(workers, size/unit, unit*min(operands, MinWork/unit+1)); parts > 1 {
			return Spread(parts, size, unit, func(from, to int) error { return b.Run(k, shards, size, from, to) })
		}
	}
	return b.Run(k, shards, size, 0, size)
}
