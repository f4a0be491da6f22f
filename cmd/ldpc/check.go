package main

import (
	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

type checkCommand struct {
	codeArgument
	streamFlags
	rateFlags
}

func (*checkCommand) Help() string {
	return `Prints the number of each codeword that fails a parity check, counting from 0, one per line, and then exits with 1. A punctured word fails if no values of its punctured bits make it a codeword, and a word of --send also if two copies of a bit differ.

Examples:

	echo 0000000000000001 | ldpc check regular:n=16,dv=3,dc=6,seed=1 --format text
	ldpc check bg1.txt --lift 384 -i codewords.bin`
}

func (c *checkCommand) Run(env *environment) error {
	out, err := createOutput(env, c.Output, c.source(), c.input())
	if err != nil {
		return err
	}
	defer out.Discard()
	c.job = checking
	h, rate, err := c.openWithRate(env, &c.codeArgument)
	if err != nil {
		return err
	}
	restore, err := schedule.Restore(h, append(rate, schedule.WithContext(env.ctx))...) // checking needs no encoder
	if err != nil {
		return err
	}
	checker, err := engine.New(restore, engine.WithWorkers(0))
	if err != nil {
		return err
	}
	var failures int64
	check := func(codewords []byte, first int64) error {
		failed, err := checker.CheckPacked(codewords)
		if len(failed) == 0 {
			return err
		}
		failures += int64(len(failed))
		if err = writePositions(out, first, failed); command.IsClosedPipe(err) {
			return errVerdict // the verdict stands, though nobody reads the list
		}
		return err
	}
	in := codewordsOf(restore)
	count, err := c.stream(env, out, pipeline{in: in, limit: batchSize(in.bits), use: check})
	switch {
	case err != nil:
		return err
	case failures > 0:
		env.notef("%d of %s failed", failures, terminal.Count(count, "codeword"))
		return errVerdict
	case count == 0:
		env.notef("the input holds no codewords")
	default:
		env.notef("%s passed", terminal.Count(count, "codeword"))
	}
	return nil
}
