package erasure

import (
	"github.com/ldpc/ldpc/engine/internal/product"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/rscode"
)

// useDense serves Reed–Solomon and its repetitions, in which each parity shard is a
// combination of all data shards. Every loss is solved as if it were canonical.
func (c *code) useDense(generator [][]byte) {
	total := c.TotalShards()
	if total > rscode.MaxShards {
		all := complement(nil, total)
		c.Encoding = product.New(total, all[:c.Data], all[c.Data:], generator)
		c.Solve = func(l stripe.Loss) (stripe.Routine, error) { return c.eliminate(generator, l) }
		return
	}

	rs := rscode.Vandermonde(c.Data, total)
	data, parity := rs.Systematic()
	c.Encoding = product.ReedSolomon(rs, data, parity)
	c.Solve = func(l stripe.Loss) (stripe.Routine, error) {
		unknown, wanted := l.Lists()
		if known := rs.FirstKnown(unknown); known != nil {
			return product.ReedSolomon(rs, known, wanted), nil
		}
		return c.eliminate(generator, l) // which words the error
	}
}
