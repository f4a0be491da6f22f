package main

import (
	"errors"

	"github.com/ldpc/ldpc/bench"
)

type stripesCommand struct {
	Shapes     []shape           `default:"10+4,17+3,100+20,200+50,1000+200,10000+2000" help:"Stripes, as data+parity."`
	ShardSizes []byteSize        `default:"1280,4KiB,64KiB" help:"Sizes of a shard, in multiples of 64 bytes."`
	Operations []bench.Operation `default:"encode,encode-cold,repair-one,repair-repeated,repair-new,repair-heavy" help:"What to time."`

	ColdSize  byteSize `default:"1GiB" help:"Bytes of stripes that encode-cold goes round."`
	Staggered bool     `help:"Lay the shards apart as AllocAligned does, and not back to back as Split does."`

	CodeVersion    codeVersion `default:"2" help:"Version of the erasure code: 1 or 2."`
	CompareVersion codeVersion `placeholder:"N" help:"Also time this other version, in the same rounds."`

	timingFlags
}

func (*stripesCommand) Help() string {
	return `Times the encoding of one stripe again and again and of stripes from main memory, the repair of one shard, the repair of half the parity count as a repeated loss and as a new one in each call, and the recovery of the data from a new loss of nearly the parity count. Each row has the fastest of reedsolomon's modes on one core. Up to 256 shards, a second table has our package engine/reedsolomon against the modes with the same parity. With --kernel, reedsolomon is held to a like instruction set. The default run takes two or three minutes and 1.5 GB.

Examples:

	ldpcbench stripes --shapes 200+50,1000+200 --shard-sizes 64KiB --operations encode,encode-cold
	ldpcbench stripes --shapes 128+128,4096+12288 --shard-sizes 1280 --operations repair-heavy`
}

func (c *stripesCommand) Run(env *environment) error {
	if c.ColdSize == 0 {
		return errors.New("--cold-size is 0; it must be well above the size of the caches")
	}
	config := bench.StripesConfig{
		Shapes: benchShapes(c.Shapes), Operations: c.Operations, ColdSize: int(c.ColdSize), Staggered: c.Staggered,
		CodeVersion: int(c.CodeVersion), CompareVersion: int(c.CompareVersion),
	}
	for _, size := range c.ShardSizes {
		config.ShardSizes = append(config.ShardSizes, int(size))
	}
	return c.measure(env, func(timing bench.Timing) (bench.Report, error) {
		config.Timing = timing
		return bench.Stripes(env.ctx, config)
	})
}
