package program

// A Checker builds a check: a program that tests whether some sums are zero. It has one
// more column than the sums read, and sets that last column to the OR of them all.
type Checker struct {
	*Program
	sums []int32 // that wait for an OR
}

// NewChecker starts a check of sums on that many columns.
func NewChecker(columns, ops, terms int) *Checker {
	return &Checker{Program: New(columns+1, ops+ops/8+1, terms+ops+ops/8)}
}

// RequireZero ends the pending op, as a sum that must be zero.
func (c *Checker) RequireZero() {
	c.sums = append(c.sums, c.NewTemp())
	c.Write(c.sums[len(c.sums)-1])
	// Sums are ORed in batches, so that they are read while they are still in the cache.
	if len(c.sums) > 16 {
		union := c.NewTemp()
		c.unite(union)
		c.sums = append(c.sums[:0], union)
	}
}

// Done returns the check.
func (c *Checker) Done() *Program {
	c.unite(int32(c.Columns - 1))
	return c.Program
}

func (c *Checker) unite(dst int32) {
	for _, sum := range c.sums {
		c.Add(sum, 1)
	}
	c.WriteOr(dst)
}

// Check returns the check that each column which p writes already holds its result.
func (p *Program) Check() *Program {
	c := NewChecker(p.Columns, len(p.Dst), len(p.Srcs)+len(p.Dst))
	renamed := make([]int32, p.Values-p.Columns)
	for op, dst := range p.Dst {
		for t := p.Start[op]; t < p.Start[op+1]; t++ {
			src := p.Srcs[t]
			if p.IsTemp(src) {
				src = renamed[int(src)-p.Columns]
			}
			c.Add(src, p.Coef(t))
		}
		if p.IsTemp(dst) {
			renamed[int(dst)-p.Columns] = c.Keep()
		} else {
			c.Add(dst, 1)
			c.RequireZero()
		}
	}
	return c.Done()
}

// IsOr reports whether an op is the bitwise OR of its sources, and not their sum. Only
// a check has such ops, and their coefficients are 1.
func (p *Program) IsOr(op int) bool { return op < len(p.ors) && p.ors[op] }

// WriteOr ends the pending op as an OR, with dst as its result.
func (p *Program) WriteOr(dst int32) {
	p.ors = append(append(p.ors, make([]bool, len(p.Dst)-len(p.ors))...), true)
	p.Write(dst)
}
