package erasure

import (
	"encoding/binary"
	"errors"
	"sync"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/multiply"
	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/internal/solve"
	"github.com/ldpc/ldpc/internal/storage"
	"github.com/ldpc/ldpc/internal/storage/matrices"
	"github.com/ldpc/ldpc/internal/weighted"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A code is the part of an encoder that never changes, and that encoders of one shape
// share. What is a function here is made on its first call.
type code struct {
	stripe.Code
	version         int
	isMDS, isCustom bool

	h          func() *weighted.Matrix
	guaranteed func() int
	fromSums   func() (stripe.Routine, error) // see Accumulator
}

// A machine is what a code runs on.
type machine struct {
	kernel  asm.Kernel
	workers int
}

// Footprint allows as much as the encoding takes for the check, and again for the matrix.
func (c *code) Footprint() int64 { return 3 * c.Encoding.Footprint() }

var recentCodes = stripe.Cache[*code]{Limit: 64 << 20}

func builtInCode(version, data, parity int, m machine) (*code, error) {
	if parity > matrices.MaxShards-data {
		return nil, reedsolomon.ErrMaxShardNum
	}
	key := make([]byte, 0, 64)
	for _, number := range []int{version, data, parity, m.workers} {
		key = binary.AppendUvarint(key, uint64(number))
	}
	return recentCodes.Get(append(key, m.kernel.Name()...), func() (*code, error) {
		s := storage.New(version, data, parity)
		c := newCode(version, data, parity, m, s.H)
		c.guaranteed, c.isMDS = s.Guaranteed, s.IsMDS()
		if s.IsDense() {
			c.useDense(s.Generator)
		} else {
			c.Encoding = run.New(s.Encoding())
			if multiply.UsesGFNI(m.kernel) && data+parity <= mostByGenerator && s.Family != matrices.Binary {
				c.Shortcut = newByGenerator(c)
			}
		}
		return c, nil
	})
}

// newCode returns a code that still needs its encoding and its proof.
func newCode(version, data, parity int, m machine, h func() *weighted.Matrix) *code {
	c := &code{Code: stripe.Code{Data: data, Parity: parity, Kernel: m.kernel, Workers: m.workers}, version: version, h: h}
	c.Solve, c.fromSums = c.solveSparse, sync.OnceValues(c.solveFromSums)
	return c
}

// solveSparse solves a loss from H. A canonical one does without the present shards that
// are linear combinations of earlier ones.
func (c *code) solveSparse(l stripe.Loss) (stripe.Routine, error) {
	h := c.h()
	unknown, wanted := l.Lists()
	if l.IsCanonical() {
		findRedundant := solve.Redundant
		if h.IsBinary() {
			findRedundant = redundantBinary
		}
		redundant, err := findRedundant(h, unknown)
		if err != nil {
			return nil, err
		}
		unknown = append(unknown, redundant...)
	}
	if h.IsBinary() {
		return solveBinary(h.Graph(), unknown, wanted)
	}
	p, err := solve.Weighted(h, solve.Loss{Unknown: unknown, Wanted: wanted})
	if err != nil {
		return nil, err
	}
	return run.NewRepair(p), nil
}

// solveBinary goes through package schedule, which has the compiler for the rare losses
// that [solve.Binary] leaves to it.
func solveBinary(h *tanner.Graph, unknown, wanted []int) (stripe.Routine, error) {
	p, err := schedule.Solve(h, unknown, wanted)
	if err == nil {
		return run.NewRepair(program.Unseal(p)), nil
	}
	if u := (*schedule.UndeterminedError)(nil); errors.As(err, &u) {
		err = &solve.Undetermined{Columns: u.Bits, Missing: u.Missing}
	}
	return nil, err
}

// redundantBinary is [solve.Redundant] by the compiler, which is faster on a binary matrix.
// With the absent columns moved to the end, the redundant ones are the parity columns of
// the default labels.
func redundantBinary(matrix *weighted.Matrix, absent []int) ([]int, error) {
	present := complement(absent, matrix.Columns())
	h, order, err := moveToFront(matrix.Graph(), present)
	if err != nil {
		return nil, err
	}
	message, err := schedule.MessageBits(h)
	if err != nil {
		return nil, err
	}
	var redundant []int
	for _, column := range complement(message, h.Bits()) {
		if column < len(present) {
			redundant = append(redundant, order[column])
		}
	}
	return redundant, nil
}
