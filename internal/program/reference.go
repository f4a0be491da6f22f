package program

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ldpc/ldpc/internal/gf256"
)

// Validate returns an error if p breaks a rule of [Program], or has a pending op.
func (p *Program) Validate() error {
	switch {
	case p.Columns < 0 || p.Values < p.Columns:
		return fmt.Errorf("a program has %d columns among %d values", p.Columns, p.Values)
	case len(p.Start) != len(p.Dst)+1 || p.Start[0] != 0 || int(p.Start[len(p.Dst)]) != len(p.Srcs):
		return errors.New("the ops of a program do not cover its terms")
	case p.Coefs != nil && len(p.Coefs) != len(p.Srcs):
		return fmt.Errorf("a program has %d coefficients for %d terms", len(p.Coefs), len(p.Srcs))
	}
	seen := make([]bool, p.Values) // read or written
	for op, dst := range p.Dst {
		if p.Start[op] > p.Start[op+1] || int(p.Start[op+1]) > len(p.Srcs) {
			return fmt.Errorf("op %d has the terms from %d to %d, of %d", op, p.Start[op], p.Start[op+1], len(p.Srcs))
		}
		for t, src := range p.Sources(op) {
			if src < 0 || int(src) >= p.Values || p.IsTemp(src) && !seen[src] {
				return fmt.Errorf("op %d reads value %d, which is not set before it", op, src)
			}
			if p.Coef(p.Start[op]+int32(t)) == 0 {
				return fmt.Errorf("op %d reads value %d with the coefficient 0", op, src)
			}
			seen[src] = true
		}
		if dst < 0 || int(dst) >= p.Values || seen[dst] {
			return fmt.Errorf("op %d writes value %d, which is already in use or not between 0 and %d", op, dst, p.Values-1)
		}
		seen[dst] = true
	}
	return nil
}

// String returns a line for each op, with x for columns and t for temporaries:
//
//	t0 = x0 + x1
//	x3 = 7*t0 + x2
func (p *Program) String() string {
	name := func(value int32) string {
		if p.IsTemp(value) {
			return fmt.Sprint("t", int(value)-p.Columns)
		}
		return fmt.Sprint("x", value)
	}
	var text strings.Builder
	for op, dst := range p.Dst {
		var terms []string
		for t := p.Start[op]; t < p.Start[op+1]; t++ {
			term := name(p.Srcs[t])
			if coef := p.Coef(t); coef != 1 {
				term = fmt.Sprint(coef, "*", term)
			}
			terms = append(terms, term)
		}
		if terms == nil {
			terms = []string{"0"}
		}
		operator := " + "
		if p.IsOr(op) {
			operator = " | "
		}
		fmt.Fprintf(&text, "%s = %s\n", name(dst), strings.Join(terms, operator))
	}
	return text.String()
}

// Eval runs p on one shard for each column, a byte at a time. It is what back ends are
// tested against. The shards that p uses must have one length; the others may be nil.
func (p *Program) Eval(shards [][]byte) {
	size := 0
	for _, dst := range p.Dst {
		if !p.IsTemp(dst) {
			size = len(shards[dst])
		}
	}
	values := append(make([][]byte, 0, p.Values), shards[:p.Columns]...)[:p.Values]
	for op, dst := range p.Dst {
		if p.IsTemp(dst) {
			values[dst] = make([]byte, size)
		}
		sum := values[dst]
		clear(sum)
		for t := p.Start[op]; t < p.Start[op+1]; t++ {
			coef := p.Coef(t)
			for i, b := range values[p.Srcs[t]][:size] {
				if p.IsOr(op) {
					sum[i] |= b
				} else {
					sum[i] ^= gf256.Mul(coef, b)
				}
			}
		}
	}
}

// EvalWords runs a binary program without ORs on one word for each value.
func (p *Program) EvalWords(words []uint64) {
	for op, dst := range p.Dst {
		var sum uint64
		for _, src := range p.Sources(op) {
			sum ^= words[src]
		}
		words[dst] = sum
	}
}
