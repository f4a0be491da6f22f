package asm

import (
	"fmt"

	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/multiply/hook"
)

//go:generate go run -C _gen ./product -out ../product_amd64.s -stubs ../product_stubs_amd64.go -pkg asm

func init() {
	hook.Asm = hook.Funcs[Kernel]{
		UsesGFNI:    func(k Kernel) bool { return k.gfni },
		WithoutGFNI: func(k Kernel) Kernel { return Kernel{isa: k.isa} },
		Shards:      Kernel.multiplyShards,
	}
}

// A productKernel describes the assembly behind [Kernel.multiplyShards].
//
// One call, [Kernel.product], works on a whole number of vectors between the offsets from
// and to. It sets out[i] to Σ factors[j·stride+i]·in[j], or with add it adds that sum. With
// cold it runs a loop that is faster from main memory, and slower in a cache.
type productKernel struct {
	vector  int // bytes; 0 if there is no assembly
	outputs int // the most in one call
}

// multiplyShards is Shards in package internal/multiply, which states its contract.
func (k Kernel) multiplyShards(out, in [][]byte, factors []byte) {
	if len(factors) != len(in)*len(out) {
		panic(fmt.Sprintf("asm: %d factors for %d inputs and %d outputs", len(factors), len(in), len(out)))
	}
	if len(out) == 0 {
		return
	}
	size := len(out[0])
	for _, shard := range in {
		requireSize(shard, size)
		raceRead(shard)
	}
	for _, shard := range out {
		requireSize(shard, size)
		raceWrite(shard)
	}
	k.multiply(out, in, factors, len(in) > 0 && seemCold(in))
}

// multiply is multiplyShards on arguments that have been checked, with at least one output.
func (k Kernel) multiply(out, in [][]byte, factors []byte, cold bool) {
	p, size := k.productKernel(), len(out[0])
	if p.vector == 0 || size < p.vector || len(in) == 0 {
		k.multiplyByRows(out, in, factors)
		return
	}
	mostInputs, tile := productBlock(len(in), len(out), cold)
	inputs, outputs := evenShare(len(in), mostInputs), evenShare(len(out), p.outputs)
	work := func(from, to int) {
		for j := 0; j < len(in); j += inputs {
			for i := 0; i < len(out); i += outputs {
				k.product(out[i:min(i+outputs, len(out))], in[j:min(j+inputs, len(in))], &factors[j*len(out)+i], len(out), from, to, j > 0, cold)
			}
		}
	}
	whole := size &^ (p.vector - 1)
	for from := 0; from < whole; from += tile {
		work(from, min(from+tile, whole))
	}
	if whole < size {
		work(size-p.vector, size) // which computes some bytes again
	}
}

func requireSize(shard []byte, size int) {
	if len(shard) != size {
		panic(fmt.Sprintf("asm: a product on slices of %d and of %d bytes", size, len(shard)))
	}
}

// seemCold guesses whether the inputs come from main memory, if they are so long that
// finding out costs little.
func seemCold(in [][]byte) bool {
	const worthProbing = 256 << 10
	probes := []int32{0, 1, 2}
	return int64(len(in))*int64(len(in[0])) >= worthProbing && cpucache.SeemCold(in, probes[:min(len(in), len(probes))])
}

// productBlock returns the most inputs and bytes that one call takes, when there are that
// many inputs and outputs in all. Where memory sets the pace, the CPU's prefetchers follow only
// a dozen inputs. Elsewhere the sums are better loaded seldom, and the inputs kept in the cache.
func productBlock(inputs, outputs int, cold bool) (most, tile int) {
	const fewOutputs = 4
	switch {
	case !cold && inputs > 12 && outputs > 1 && outputs <= fewOutputs:
		return 8, 16 << 10 // the outputs are read too, and a set of the L1 cache holds 12 lines at most
	case cold || outputs <= fewOutputs:
		return 12, 16 << 10
	}
	return 32, 4 << 10
}

// evenShare returns the size of the fewest groups of at most limit that share count evenly.
func evenShare(count, limit int) int {
	if count <= limit {
		return count
	}
	groups := (count + limit - 1) / limit
	return (count + groups - 1) / groups
}

// multiplyByRows is multiplyShards with a pass over a tile for each factor.
func (k Kernel) multiplyByRows(out, in [][]byte, factors []byte) {
	for from := 0; from < len(out[0]); from += mostBytes {
		for i, shard := range out {
			sum := shard[from:min(from+mostBytes, len(shard))]
			clear(sum)
			for j, input := range in {
				k.AddScaled(sum, input[from:], factors[j*len(out)+i])
			}
		}
	}
}
