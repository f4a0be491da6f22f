package tiles

import (
	"cmp"
	"slices"

	"github.com/ldpc/ldpc/internal/gf256"
	"github.com/ldpc/ldpc/internal/program"
)

// A sparse program reads each input several times, far apart, so that the input does
// not stay in a register. inBlocks turns such a program round. It takes as many inputs as
// the registers hold, and adds them to the running sum of each row that has any:
//
//	p = a + b + e        s = a + b        block a, b, c
//	q = a + c + d   →    t = a + c
//	                     p = s + e        block d, e
//	                     q = t + d
//
// So each input is loaded once, and each running sum once for each block that it is in.

// A term is a multiple of a value.
type term struct {
	value int32
	coef  byte
}

// A row is a sum that must be worked out: an output, or a temporary with several readers.
type row struct {
	op    int // that ends it, in the original program
	terms []term
}

// rowsOf returns the ops of p, with each temporary that has one reader merged into that.
// A merged row may have a value twice.
func rowsOf(p *program.Program) (rows []row) {
	readers, writer := make([]int32, p.Values), make([]int32, p.Values)
	for op, dst := range p.Dst {
		writer[dst] = int32(op)
		for _, src := range p.Sources(op) {
			if readers[src]++; p.IsOr(op) {
				readers[src]++ // a sum cannot be merged into an OR
			}
		}
	}
	merged := func(v int32) bool { return p.IsTemp(v) && readers[v] == 1 && !p.IsOr(int(writer[v])) }
	terms := make([]term, 0, len(p.Srcs))
	var pending []term
	for op, dst := range p.Dst {
		if merged(dst) {
			continue
		}
		first := len(terms)
		for pending = append(pending, term{dst, 1}); len(pending) > 0; {
			outer := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			for t := p.Start[writer[outer.value]]; t < p.Start[writer[outer.value]+1]; t++ {
				if inner := (term{p.Srcs[t], gf256.Mul(p.Coef(t), outer.coef)}); merged(inner.value) {
					pending = append(pending, inner)
				} else {
					terms = append(terms, inner)
				}
			}
		}
		rows = append(rows, row{op, terms[first:len(terms):len(terms)]})
	}
	return rows
}

// inputOrder returns the inputs of p by the mean position at which they are read. Those
// that are read together then mostly fall in one block.
func inputOrder(p *program.Program) []int32 {
	sums, counts := make([]float64, p.Values), make([]float64, p.Values)
	for t, src := range p.Srcs {
		sums[src] += float64(t)
		counts[src]++
	}
	inputs := p.Inputs()
	slices.SortStableFunc(inputs, func(a, b int32) int { return cmp.Compare(sums[a]/counts[a], sums[b]/counts[b]) })
	return inputs
}

// inBlocks returns a program with the results of p that takes its inputs in blocks of at
// most that size.
func inBlocks(p *program.Program, size int) *program.Program {
	inputs, rows := inputOrder(p), rowsOf(p)
	blocks := (len(inputs) + size - 1) / size
	blockOf := slices.Repeat([]int{blocks}, p.Values) // results come after the last block
	for i, input := range inputs {
		blockOf[input] = int(int64(i) * int64(blocks) / int64(len(inputs)))
	}
	touched := make([][]int, blocks+1) // the rows that each block is in
	for r, row := range rows {
		slices.SortFunc(row.terms, func(a, b term) int { return cmp.Compare(blockOf[a.value], blockOf[b.value]) })
		for i, t := range row.terms {
			if b := blockOf[t.value]; i == 0 || b != blockOf[row.terms[i-1].value] {
				touched[b] = append(touched[b], r)
			}
		}
	}

	out := program.New(p.Columns, 2*len(p.Dst), 2*len(p.Srcs))
	out.Values = p.Values
	sums := slices.Repeat([]term{{program.Zero, 0}}, len(rows))
	add := func(sum term, terms []term) {
		out.Add(sum.value, sum.coef)
		for _, t := range terms {
			out.Add(t.value, t.coef)
		}
	}
	for b := range blocks {
		for _, r := range touched[b] {
			terms, n := rows[r].terms, 0
			for n < len(terms) && blockOf[terms[n].value] == b {
				n++
			}
			divisor := handover(sums[r], terms[:n], terms[n:])
			add(sums[r], terms[:n])
			out.Divide(divisor)
			sums[r], rows[r].terms = term{out.NewTemp(), divisor}, terms[n:]
			out.Write(sums[r].value)
		}
	}
	for r, row := range rows {
		if add(sums[r], row.terms); p.IsOr(row.op) {
			out.WriteOr(p.Dst[row.op])
		} else {
			out.Write(p.Dst[row.op])
		}
	}
	return out
}

// handover returns the factor to keep out of a running sum when some terms are added to it.
// An op multiplies once for each coefficient other than 1. So the best factor is a
// coefficient of this op that the row's next op has too, or at the row's end 1.
func handover(sum term, now, later []term) byte {
	has := func(coef byte) bool {
		return coef == sum.coef || slices.ContainsFunc(now, func(t term) bool { return t.coef == coef })
	}
	for _, t := range later[:min(len(later), 32)] {
		if has(t.coef) {
			return t.coef
		}
	}
	if has(1) {
		return 1
	}
	return now[0].coef
}

// wantsBlocks reports whether p mostly reads inputs, and needs more of them at a time than
// that many registers hold.
func wantsBlocks(p *program.Program, registers int) bool {
	inputs := p.Inputs()
	left := make([]int32, p.Values) // reads to come
	for _, src := range p.Srcs {
		left[src]++
	}
	total, reads := make([]int32, p.Values), 0
	for _, input := range inputs {
		total[input] = left[input]
		reads += int(left[input])
	}
	live, most := 0, 0
	for _, src := range p.Srcs {
		if total[src] == left[src] {
			live++
		}
		if left[src]--; total[src] > 0 && left[src] == 0 {
			live--
		}
		most = max(most, live)
	}
	return most > registers && 2*reads >= len(p.Srcs)
}
