package main

import (
	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/outfile"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/cmd/internal/words"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

type extractCommand struct {
	codingFlags
	Unchecked bool `help:"Do not check the codewords: copy the message bits of any word, and exit with 0."`
}

func (*extractCommand) Help() string {
	return `Give the same labels, --shorten, --puncture and --send as to encode. Punctured message bits are solved for. This is not a decoder: the message bits of a codeword that fails a parity check are copied as they are, with a note and exit code 1.

Examples:

	echo 0000000000000000 | ldpc extract regular:n=16,dv=3,dc=6,seed=1 --format text
	ldpc extract bg1.txt --lift 384 -i codewords.bin -o messages.bin`
}

func (c *extractCommand) Run(env *environment) error {
	c.job = checking
	return c.withEncoder(env, c.extract)
}

func (c *extractCommand) extract(env *environment, out *outfile.File, program *schedule.Program, encoder *engine.Encoder) error {
	if err := undetermined(program, schedule.WithContext(env.ctx)); err != nil {
		return err
	}
	in, k := codewordsOf(program), len(program.MessageBits())
	n, limit := in.bits, batchSize(max(in.bits, k))
	writer := words.NewWriter(out, c.Format, k)
	buf := make([]byte, limit*words.Size(k))
	var failures, firstFailure int64
	extract := func(codewords []byte, first int64) error {
		if !c.Unchecked {
			failed, err := encoder.CheckPacked(codewords)
			if err != nil {
				return err
			}
			if failures == 0 && len(failed) > 0 {
				firstFailure = first + int64(failed[0])
			}
			failures += int64(len(failed))
		}
		messages := buf[:len(codewords)/words.Size(n)*words.Size(k)]
		if err := encoder.ExtractPacked(messages, codewords); err != nil {
			return err
		}
		return writer.Write(messages)
	}
	count, err := c.stream(env, out, pipeline{in: in, limit: limit, use: extract, writer: writer})
	if command.IsClosedPipe(err) && failures > 0 {
		return errVerdict
	} else if err != nil || failures == 0 {
		return err
	}
	env.notef("%d of %s failed the parity checks, first number %d (from 0); their message bits were copied uncorrected",
		failures, terminal.Count(count, "codeword"), firstFailure)
	return errVerdict
}
