package erasure

import (
	"sync"

	"github.com/ldpc/ldpc/engine/internal/product"
	"github.com/ldpc/ldpc/engine/internal/stripe"
	"github.com/ldpc/ldpc/internal/solve"
)

// byGenerator is the [stripe.Shortcut] of a short sparse code. A receiver of packets loses
// nearly as many shards as it can, and never the same ones twice. Planning the sparse repair
// then takes four times as long as running it. A CPU with GFNI is done sooner with the
// generator matrix, for all its multiplications.
type byGenerator struct {
	*code
	generator func() ([][]byte, error)
}

// mostByGenerator bounds the shards of such a code. With more, a product is always the slower.
const mostByGenerator = 256

func newByGenerator(c *code) *byGenerator {
	return &byGenerator{c, sync.OnceValues(func() ([][]byte, error) {
		identity := stripe.Allocate(c.TotalShards(), c.Data)
		for j := range c.Data {
			identity[j][j] = 1
		}
		return identity[c.Data:], c.Encoding.Shards(c.Code.Kernel, 1, identity)
	})}
}

func (g *byGenerator) Suits(absent, wanted, size int) bool {
	// Planning is a small part of the time on longer shards, for lighter losses, which are mostly
	// peeled, and for a few wanted shards.
	if size > 2<<10 || 4*absent < 3*g.Parity || 4*wanted < absent {
		return false
	}
	// The unit is the time that the product takes for one byte and one factor.
	dense := int64(wanted*g.Data) * (int64(size) + 1<<10)
	sparse := int64(absent)*(128<<10) + 2*int64(g.h().Graph().Ones())*int64(size)
	return dense < sparse
}

func (g *byGenerator) Solve(l stripe.Loss) (stripe.Routine, error) {
	generator, err := g.generator()
	if err != nil {
		return nil, err
	}
	return g.eliminate(generator, l)
}

// eliminate solves a loss from a generator matrix.
func (c *code) eliminate(generator [][]byte, l stripe.Loss) (stripe.Routine, error) {
	unknown, wanted := l.Lists()
	inputs, rows, err := solve.FromGenerator(generator, c.Data, unknown, wanted)
	if err != nil {
		return nil, err
	}
	return product.New(c.TotalShards(), inputs, wanted, rows), nil
}
