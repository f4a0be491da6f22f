package main

import (
	"errors"
	"fmt"

	"github.com/ldpc/ldpc/bench"
	"github.com/ldpc/ldpc/cmd/internal/matrixflags"
	"github.com/ldpc/ldpc/cmd/internal/rateflags"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/schedule/matrixio"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// An openedCode is one CODE, and the columns that the flags name in it.
type openedCode struct {
	bench.Code
	columns rateflags.Columns
}

// narrowFlags each apply to only some kinds of file. Among several CODEs, a file that
// has no use for one is read without it.
var narrowFlags = []struct {
	name string
	drop func(*matrixflags.Flags)
}{
	{"--lift", func(f *matrixflags.Flags) { f.Lift, f.ScaleFrom = nil, nil }},
	{"--length", func(f *matrixflags.Flags) { f.Length = nil }},
	{"--variable", func(f *matrixflags.Flags) { f.Variable = "" }},
}

// openCodes reads every CODE.
func (c *codesCommand) openCodes(env *environment) (codes []openedCode, err error) {
	if len(c.Codes) == 0 && c.Flags != (matrixflags.Flags{}) {
		return nil, errors.New("a flag for reading CODE was given, but no CODE")
	}
	unused := 1<<len(narrowFlags) - 1 // a bit for each that every CODE so far was read without
	for _, name := range c.Codes {
		opened, dropped, err := c.openWithFewestDropped(env, name)
		if err != nil {
			return nil, err
		}
		codes, unused = append(codes, opened), unused&dropped
	}
	for i, flag := range narrowFlags {
		if len(codes) > 0 && unused>>i&1 != 0 {
			return nil, fmt.Errorf("%s applies to none of the CODEs; leave it out", flag.name)
		}
	}
	return codes, nil
}

// openWithFewestDropped also returns a bit for each of narrowFlags that it had to leave out.
// If nothing helps, the error is the one with all the flags.
func (c *codesCommand) openWithFewestDropped(env *environment, name string) (_ openedCode, dropped int, _ error) {
	opened, err := c.open(env, name, c.Flags)
	if err == nil || len(c.Codes) == 1 || name == "-" {
		return opened, 0, err
	}
	tried := map[matrixflags.Flags]bool{c.Flags: true}
	for dropped := range 1 << len(narrowFlags) {
		flags := c.Flags
		for i, flag := range narrowFlags {
			if dropped>>i&1 != 0 {
				flag.drop(&flags)
			}
		}
		if tried[flags] {
			continue
		}
		tried[flags] = true
		if opened, err := c.open(env, name, flags); err == nil {
			return opened, dropped, nil
		}
	}
	return openedCode{}, 0, err
}

func (c *codesCommand) open(env *environment, name string, flags matrixflags.Flags) (openedCode, error) {
	bar := terminal.NewProgress(env.stderr)
	defer bar.Close()
	notef := func(format string, args ...any) { terminal.Notef(env.stderr, program, format, args...) }
	h, columns, err := c.packedFlags.Open(flags.Transpose, func(options ...matrixio.Option) (*tanner.Graph, error) {
		return flags.Open(env.ctx, name, env.stdin, notef, append(options, matrixflags.Within(&c.Flag), matrixflags.ShowProgress(bar))...)
	})
	return openedCode{bench.Code{Name: name, H: h}, columns}, err
}
