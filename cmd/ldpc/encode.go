package main

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ldpc/ldpc/cmd/internal/outfile"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/cmd/internal/words"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/internal/splitmix"
	"github.com/ldpc/ldpc/schedule"
)

type encodeCommand struct {
	codingFlags
	Pad bool `help:"Fill the last message with zeros if it is too short, and say how many."`

	Random *int    `placeholder:"N" help:"Read no input, and encode N random messages."`
	Seed   *uint64 `placeholder:"S" help:"Seed of those messages (default 1). It gives the same ones in every release."`
}

func (*encodeCommand) Help() string {
	return `Each message has k = n − rank bits, which ldpc inspect prints, less those that are shortened.

Examples:

	echo 01101001 | ldpc encode regular:n=16,dv=3,dc=6,seed=1 --format text
	ldpc encode bg1.txt --lift 384 -i messages.bin -o codewords.bin
	ldpc encode bg1.txt --lift 384 --send 22272-26111,768-8927 --random 100 -o vectors.bin
	ldpc encode bg1.txt --lift 384 --puncture 0-767 --format stream --pad -i any.file -o sent.bin`
}

func (c *encodeCommand) Run(env *environment) error {
	switch {
	case c.Random == nil && c.Seed != nil:
		return errors.New("--seed goes with --random N")
	case c.Random == nil:
	case *c.Random < 1:
		return fmt.Errorf("--random is %d; it must be at least 1", *c.Random)
	case c.Input != "-":
		return errors.New("--random makes the messages, so leave out -i")
	default:
		c.Input = noInput
	}
	c.job = encoding
	return c.withEncoder(env, c.encode)
}

func (c *encodeCommand) encode(env *environment, out *outfile.File, program *schedule.Program, encoder *engine.Encoder) error {
	if c.labels() == "fastest" {
		env.notef("another release may choose other fastest labels; to store these codewords, keep what ldpc label prints with the same flags")
	}
	// Such words have a use: a radio sends them to add to an earlier transmission.
	if err := undetermined(program, schedule.WithContext(env.ctx), schedule.WithDenseLimit(c.DenseLimit)); errors.Is(err, errUndetermined) {
		env.notef("%v", err)
	}
	in, n := messagesOf(program), codewordsOf(program).bits
	k, limit := in.bits, batchSize(max(in.bits, n))
	writer := words.NewWriter(out, c.Format, n)
	buf := make([]byte, limit*words.Size(n))
	encode := func(messages []byte, _ int64) error {
		codewords := buf[:len(messages)/words.Size(k)*words.Size(n)]
		if err := encoder.EncodePacked(codewords, messages); err != nil {
			return err
		}
		return writer.Write(codewords)
	}
	if c.Random != nil {
		return finish(env, out, func() error { return cmp.Or(c.eachRandomBatch(env, out, k, limit, encode), writer.Finish()) })
	}
	_, err := c.stream(env, out, pipeline{in: in, pad: c.Pad, canPad: true, limit: limit, use: encode, writer: writer})
	return err
}

// eachRandomBatch hands the packed messages of --random to use, limit at a time. Each is the first
// k bits of as many outputs of SplitMix64 as that takes, most significant first. Users keep
// the seed in place of the messages, so this must not change.
func (c *encodeCommand) eachRandomBatch(env *environment, out *outfile.File, k, limit int, use func(messages []byte, first int64) error) error {
	progress := terminal.NewProgress(env.stderr)
	defer progress.Close()
	if out.IsTerminal() {
		progress.Close() // it would be drawn through the data
	}
	source := splitmix.Source(1)
	if c.Seed != nil {
		source = splitmix.Source(*c.Seed)
	}
	var messages []byte
	for done, count := 0, 0; done < *c.Random; done += count {
		progress.Report("messages", int64(done), int64(*c.Random))
		messages, count = messages[:0], min(limit, *c.Random-done)
		for range count {
			end := len(messages) + words.Size(k)
			for len(messages) < end {
				messages = binary.BigEndian.AppendUint64(messages, source.Next())
			}
			messages = messages[:end] // the encoder ignores the spare bits
		}
		if err := env.ctx.Err(); err != nil {
			return err
		}
		if err := use(messages, int64(done)); err != nil {
			return err
		}
	}
	return nil
}
