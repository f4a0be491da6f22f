package run

import (
	"encoding/binary"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/gf256"
)

// Weights finds the coefficient of each of at most 64 inputs in each output among the count
// columns from first on. That of inputs[t] in column first+i goes to weights[i·len(inputs)+t],
// which must be zero before. What it gives for other columns than outputs is unspecified.
func (r *Routine) Weights(k asm.Kernel, weights []byte, first, count int, inputs []int) error {
	p := r.program
	if p.Coefs == nil {
		return r.binaryWeights(k, weights, first, count, inputs)
	}
	buf := GetScratch(p.Values)
	defer buf.Release()
	values := buf.Bytes
	for lane, input := range inputs {
		clear(values)
		values[input] = 1
		for op, dst := range p.Dst {
			sum, coefs := byte(0), p.Coefs[p.Start[op]:]
			for t, src := range p.Sources(op) {
				if values[src] != 0 { // one input reaches few values
					sum ^= gf256.Mul(coefs[t], values[src])
				}
			}
			values[dst] = sum
		}
		for i, weight := range values[first:][:count] {
			weights[i*len(inputs)+lane] = weight
		}
	}
	return nil
}

// binaryWeights runs the program on words, with a lane for each input.
func (r *Routine) binaryWeights(k asm.Kernel, weights []byte, first, count int, inputs []int) error {
	const width = 8
	buf := GetScratch(r.program.Columns * width)
	defer buf.Release()
	clear(buf.Bytes)
	for lane, input := range inputs {
		buf.Bytes[input*width+lane/8] = 1 << (lane % 8)
	}
	if err := r.Words(k, buf.Bytes, width); err != nil {
		return err
	}
	for i := range count {
		word := binary.LittleEndian.Uint64(buf.Bytes[(first+i)*width:])
		for lane := range inputs {
			weights[i*len(inputs)+lane] = byte(word >> lane & 1)
		}
	}
	return nil
}
