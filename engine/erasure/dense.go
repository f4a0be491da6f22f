package erasure

import (
	"slices"

	"github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/indexes"
	"github.com/ldpc/ldpc/internal/solve"
	"github.com/ldpc/ldpc/internal/storage/matrices"
)

// useDense serves Reed–Solomon and its repetitions, in which each parity shard is a
// combination of all data shards. reedsolomon multiplies the shards, but is handed each
// matrix ready made: it would take milliseconds to make its own, and keep every inverse
// for good.
func (c *code) useDense(generator [][]byte) (err error) {
	all, m := complement(nil, c.TotalShards()), machine{c.Code.Kernel, c.Workers}
	// Every loss is solved as if it were canonical.
	c.Solve = func(l stripe.Loss) (stripe.Routine, error) {
		unknown, wanted := l.Lists()
		inputs, rows, err := solve.FromGenerator(generator, c.Data, unknown, wanted)
		if err != nil {
			return nil, err
		}
		return m.loadDense(inputs, wanted, rows)
	}
	c.Encoding, err = m.loadDense(all[:c.Data], all[c.Data:], generator)
	return err
}

// A denseRunner multiplies some shards by a matrix, which has a row for each output.
type denseRunner struct {
	in, out []int // rising
	rows    [][]byte
	blocks  []reedsolomon.Encoder // each takes as many rows as reedsolomon allows
}

func (m machine) loadDense(in, out []int, rows [][]byte) (stripe.Routine, error) {
	r := &denseRunner{in: in, out: out, rows: rows}
	options := m.reedsolomonOptions()
	for block := range slices.Chunk(rows, max(matrices.BlockRows(len(in)), 1)) {
		enc, err := reedsolomon.New(len(in), len(block), append(options, reedsolomon.WithCustomMatrix(block))...)
		if err != nil {
			return nil, err
		}
		r.blocks = append(r.blocks, enc)
	}
	return r, nil
}

// Footprint includes the identity matrix that reedsolomon keeps for each block.
func (r *denseRunner) Footprint() int64 {
	return int64(48*(len(r.in)+1)*len(r.out) + 2*len(r.blocks)*len(r.in)*len(r.in))
}

// reedsolomonOptions keeps reedsolomon to m's goroutines, and to no wider an instruction
// set than m's kernel.
func (m machine) reedsolomonOptions() []reedsolomon.Option {
	options := []reedsolomon.Option{reedsolomon.WithMaxGoroutines(m.workers), reedsolomon.WithInversionCache(false)}
	switch m.kernel.Name() {
	case "generic":
		options = append(options, reedsolomon.WithSSE2(false), reedsolomon.WithSSSE3(false), reedsolomon.WithNEON(false), reedsolomon.WithSVE(false))
		fallthrough
	case "sse2":
		options = append(options, reedsolomon.WithAVX2(false), reedsolomon.WithAVXGFNI(false))
		fallthrough
	case "avx2":
		options = append(options, reedsolomon.WithAVX512(false), reedsolomon.WithGFNI(false))
	}
	return options
}

func (r *denseRunner) Shards(_ asm.Kernel, _ int, shards [][]byte) error {
	_, err := r.eachBlock(shards, func(enc reedsolomon.Encoder, shards [][]byte) (bool, error) { return true, enc.Encode(shards) })
	return err
}

// eachBlock calls use with the inputs and the outputs of each block, until it returns false.
func (r *denseRunner) eachBlock(shards [][]byte, use func(reedsolomon.Encoder, [][]byte) (bool, error)) (bool, error) {
	if len(r.blocks) == 1 && len(r.in)+len(r.out) == len(shards) && r.out[0] == len(r.in) {
		return use(r.blocks[0], shards)
	}
	picked := make([][]byte, 0, len(r.in)+len(r.out))
	for _, i := range r.in {
		picked = append(picked, shards[i])
	}
	out := r.out
	for _, enc := range r.blocks {
		count := min(len(out), matrices.BlockRows(len(r.in)))
		picked = picked[:len(r.in)]
		for _, i := range out[:count] {
			picked = append(picked, shards[i])
		}
		if ok, err := use(enc, picked); !ok || err != nil {
			return false, err
		}
		out = out[count:]
	}
	return true, nil
}

func (r *denseRunner) Inputs() []int32 { return indexes.Convert[int32](r.in) }
func (r *denseRunner) Sources() int    { return len(r.in) * len(r.out) }

func (r *denseRunner) Verify(_ asm.Kernel, _ int, shards [][]byte) (bool, error) {
	return r.eachBlock(shards, reedsolomon.Encoder.Verify)
}

func (r *denseRunner) Weights(_ asm.Kernel, weights []byte, first, _ int, inputs []int) error {
	for lane, input := range inputs {
		if j, isRead := slices.BinarySearch(r.in, input); isRead {
			for i, shard := range r.out {
				weights[(shard-first)*len(inputs)+lane] = r.rows[i][j]
			}
		}
	}
	return nil
}
