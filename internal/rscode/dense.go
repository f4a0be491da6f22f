package rscode

import "github.com/ldpc/ldpc/internal/program"

// dense is the method that multiplies each known shard once for each wanted one.
type dense struct {
	code          *Code
	known, wanted []int
}

func (d dense) cost() int { return len(d.known) * len(d.wanted) * termCost }

func (d dense) write() *program.Program {
	return Product(d.code.total, d.known, d.wanted, d.code.Rows(d.known, d.wanted))
}

// Product returns the program that sets each column out[i] to Σ rows[i][j]·in[j], for any
// matrix. There must be at least one input.
func Product(columns int, in, out []int, rows [][]byte) *program.Program {
	b := newBuilder(columns, len(out)*(len(in)+1)/2)
	inputs := make([]term, len(in))
	for j, column := range in {
		inputs[j] = term{int32(column), 1}
	}
	b.product(inputs, out, rows)
	return b.Program
}

// product sets each column out[i] to Σ rows[i][j]·inputs[j]. It takes the inputs in pairs,
// as a three-way XOR adds two products to a running sum.
func (b builder) product(inputs []term, out []int, rows [][]byte) {
	sums := make([]term, len(out))
	for first := 0; first < len(inputs); first += 2 {
		end := min(first+2, len(inputs))
		for i, row := range rows {
			for j := first; j < end; j++ {
				b.add(inputs[j].times(row[j]))
			}
			b.add(sums[i])
			if end == len(inputs) {
				b.Write(int32(out[i]))
			} else {
				sums[i] = b.keep()
			}
		}
	}
}
