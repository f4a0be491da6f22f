package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/ldpc/ldpc/cmd/internal/outfile"
	"github.com/ldpc/ldpc/cmd/internal/picture"
	"github.com/ldpc/ldpc/cmd/internal/summary"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/schedule"
)

type inspectCommand struct {
	codeArgument
	JSON    bool   `xor:"output" help:"Print the summary as JSON."`
	Program bool   `xor:"output" help:"Print the XOR program in place of the summary."`
	Picture string `placeholder:"FILE.png" help:"Also draw the matrix before and after reordering."`
	compileFlags
}

func (*inspectCommand) Help() string {
	return `Prints the size, rank, rate and weights, the pieces and key checks of the decomposition, and the XORs that one codeword takes beside the bound that Lu and Moura claim.

Examples:

	ldpc inspect regular:n=8000,dv=3,dc=6,seed=1
	ldpc inspect h.alist --labels fastest --json --picture h.png`
}

func (c *inspectCommand) Run(env *environment) error {
	out, err := createOutput(env, "-", c.source(), c.positions())
	if err != nil {
		return err
	}
	var png *outfile.File
	if c.Picture != "" {
		if png, err = c.createPicture(env, out); err != nil {
			return err
		}
		defer png.Discard()
	}
	c.job = compiling
	program, err := c.load(env, &c.codeArgument)
	if err != nil {
		return err
	}
	if png != nil { // first, so that a closed pipe does not cost the picture
		title := fmt.Sprintf("%s: %s labels, %s method", terminal.Printable(c.Code), c.labels(), c.Method)
		if err := finish(env, png, func() error { return picture.Write(png, title, program.Graph(), program.Decomposition()) }); err != nil {
			return err
		}
	}
	if c.Program {
		return finish(env, out, func() error {
			_, err := program.WriteTo(out)
			return err
		})
	}
	s := summary.New(program, c.labels(), c.Method)
	if s.XORsFastest, err = c.fastestXORs(env, program); err != nil {
		return err
	}
	if err := finish(env, out, func() error { return c.print(out, s) }); err != nil {
		return err
	}
	if advice := s.Advice(); advice != "" && c.JSON {
		env.notef("%s", advice)
	}
	return nil
}

func (c *inspectCommand) createPicture(env *environment, stdout *outfile.File) (*outfile.File, error) {
	png, err := newOutput(env, c.Picture, c.source(), c.positions())
	if err != nil {
		return nil, err
	}
	if png.Collides(stdout) {
		return nil, errors.New("the summary goes to standard output; give --picture a file of its own")
	}
	if err := png.KeepOtherKinds("--picture", ".png"); err != nil {
		return nil, err
	}
	return png, png.Open(env.ctx)
}

// fastestXORs returns the cost of the fastest labels, or nil if they pass the dense limit.
func (c *inspectCommand) fastestXORs(env *environment, program *schedule.Program) (_ *int, err error) {
	if c.labels() != "fastest" {
		program, err = c.compileWith(env, program.Graph(), schedule.Fastest())
	}
	if errors.Is(err, schedule.ErrTooDense) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	xors := program.XORs()
	return &xors, nil
}

func (c *inspectCommand) print(w io.Writer, s *summary.Summary) error {
	if c.JSON {
		return terminal.WriteJSON(w, s)
	}
	_, err := io.WriteString(w, s.String())
	return err
}
