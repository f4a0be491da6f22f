package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/ldpc/ldpc/bench"
	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/outfile"
	"github.com/ldpc/ldpc/cmd/internal/rateflags"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/matrixio"
)

// packedFlags ask for the report on packed messages alone.
type packedFlags struct {
	Messages       []int         `group:"Packed messages" placeholder:"N" help:"Time only packed messages, so many in a call (default 1,64,4096). So do the flags that follow."`
	Command        []commandLine `group:"Packed messages" sep:"none" placeholder:"'PROGRAM ARGS'" help:"Time a program that reads messages and writes codewords as ldpc encode does, and ours through the same pipes. It may be given more than once."`
	CommandTimeout time.Duration `group:"Packed messages" default:"10s" help:"Give up on a program that does not read, write or end for so long."`
	MessageAt      string        `group:"Packed messages" placeholder:"FILE" help:"Put message bit i at the i-th position listed in FILE, counting from 0."`
	rateflags.Flags
}

func (f *packedFlags) wantsPacked() bool {
	return len(f.Messages)+len(f.Command) > 0 || f.shapesCode()
}

func (f *packedFlags) shapesCode() bool { return f.MessageAt != "" || f.Given() }

// checkPacked refuses what has no meaning for packed messages.
func (c *codesCommand) checkPacked(given flagSet) error {
	switch {
	case given.has("shard-size", "batch-size"):
		return errors.New("only packed messages are timed with these flags, so there are no shards or batches to size; use --messages")
	case given.has("labels") && c.MessageAt != "":
		return errors.New("--labels and --message-at cannot be used together")
	case len(c.Codes) == 0 && (c.shapesCode() || given.has("labels")):
		return errors.New("a flag that shapes a code was given, but no CODE")
	case c.Labels != bench.First && c.Labels != bench.Fastest:
		return fmt.Errorf("unknown labels %q; choose from first, fastest", c.Labels)
	case len(c.Command) == 0:
	case len(c.Codes) != 1:
		return errors.New("--command needs exactly one CODE, the one that the program encodes")
	case len(c.Messages) > 0:
		return errors.New("a program reads its messages as it likes, so --messages cannot go with --command")
	case c.CommandTimeout <= 0:
		return fmt.Errorf("--command-timeout is %v; it must be above 0", c.CommandTimeout)
	}
	return nil
}

// labelOption returns nil for the first labels, which are the default as in ldpc encode.
func (c *codesCommand) labelOption(env *environment, given flagSet) (schedule.Option, error) {
	if given.has("labels") && c.Labels == bench.Fastest {
		return schedule.Fastest(), nil
	} else if c.MessageAt == "" {
		return nil, nil
	}
	return command.Await(env.ctx, func() (schedule.Option, error) {
		file, name := env.stdin, "standard input"
		if c.MessageAt != "-" {
			opened, err := os.Open(c.MessageAt)
			if err != nil {
				return nil, fmt.Errorf("cannot read the --message-at file: %w", err)
			}
			defer opened.Close()
			file, name = opened, c.MessageAt
		}
		positions, err := matrixio.ReadPositions(file, name)
		return schedule.MessageAt(positions), err
	})
}

func (c *codesCommand) runPacked(env *environment, given flagSet, codes []openedCode, inputs []outfile.Input) error {
	labels, err := c.labelOption(env, given)
	if err != nil {
		return err
	}
	if c.MessageAt != "" {
		inputs = append(inputs, outfile.Protect("the --message-at file", c.MessageAt, env.stdin))
	}
	config := bench.PackedConfig{Messages: c.Messages, Against: c.Against}
	for _, code := range codes {
		p, err := schedule.Compile(code.H, append(code.columns.Options(), labels, schedule.WithContext(env.ctx))...)
		if err != nil {
			return cmp.Or(env.ctx.Err(), fmt.Errorf("%s: %w", code.Name, err))
		}
		config.Codes = append(config.Codes, bench.PackedCode{Name: code.Name, Program: p})
	}
	if len(c.Command) > 0 {
		return c.runCommands(env, config.Codes[0], inputs)
	}
	return c.measure(env, func(timing bench.Timing) (bench.Report, error) {
		config.Timing = timing
		return bench.Packed(env.ctx, config)
	}, inputs...)
}

func (c *codesCommand) runCommands(env *environment, code bench.PackedCode, inputs []outfile.Input) error {
	config := bench.CommandsConfig{Name: code.Name, Program: code.Program, Timeout: c.CommandTimeout}
	for _, line := range c.Command {
		config.Commands = append(config.Commands, line.args)
	}
	// On Ctrl-C, measure returns at once. This waits until the program has been stopped.
	var running sync.Mutex
	defer running.Lock()
	err := c.measure(env, func(timing bench.Timing) (bench.Report, error) {
		running.Lock()
		defer running.Unlock()
		config.Timing = timing
		return bench.Commands(env.ctx, config)
	}, inputs...)
	if errors.Is(err, bench.ErrHung) {
		return fmt.Errorf("%w; if it needs longer, raise --command-timeout", err)
	}
	return err
}

// A commandLine is a program and its arguments, apart by spaces. Quotes of either kind keep
// spaces in an argument. Nothing else is special, so a backslash can be part of a path.
type commandLine struct{ args []string }

func (c *commandLine) UnmarshalText(text []byte) error {
	const spaces = " \t\r\n"
	line := strings.Trim(string(text), spaces)
	if line == "" {
		return errors.New("the value is empty")
	}
	for c.args = nil; line != ""; line = strings.TrimLeft(line, spaces) {
		var arg string
		for line != "" && !strings.Contains(spaces, line[:1]) {
			switch first := line[:1]; first {
			case `'`, `"`:
				quoted, rest, closed := strings.Cut(line[1:], first)
				if !closed {
					return fmt.Errorf("a %s is not closed", first)
				}
				arg, line = arg+quoted, rest
			case "|", "<", ">", ";", "&":
				return fmt.Errorf("no shell runs the command, so %s has no meaning; quote it, or put the command in a script", first)
			default:
				arg, line = arg+first, line[1:]
			}
		}
		c.args = append(c.args, arg)
	}
	return nil
}
