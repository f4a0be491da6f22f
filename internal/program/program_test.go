package program

import (
	"bytes"
	"strings"
	"testing"
)

// example computes x3 = (2·(x0 + x1) + 6·x2) / 2 and x4 = 0.
func example() *Program {
	p := New(5, 0, 0)
	p.Add(0, 1)
	p.Add(1, 1)
	p.Add(Zero, 9)
	sum := p.Keep()
	p.Add(sum, 1)
	sum = p.Keep() // a copy needs no op
	p.Add(2, 6)
	p.Add(1, 0)
	p.Add(sum, 2)
	p.Divide(2)
	p.Write(3)
	p.Write(4)
	return p
}

func TestBuildPrintEval(t *testing.T) {
	p := example()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	if want := "t0 = x0 + x1\nx3 = 3*x2 + t0\nx4 = 0\n"; p.String() != want {
		t.Errorf("the program is\n%swant\n%s", p, want)
	}
	if p.XORs() != 2 || p.Multiplies() != 1 {
		t.Errorf("%d XORs and %d multiplies, want 2 and 1", p.XORs(), p.Multiplies())
	}
	shards := [][]byte{{1, 0}, {4, 0}, {2, 0x80}, {7, 7}, {7, 7}}
	p.Eval(shards)
	// 3·0x80 is 0x100 + 0x80, and 0x100 is 0x1d.
	if !bytes.Equal(shards[3], []byte{5 ^ 6, 0x9d}) || !bytes.Equal(shards[4], []byte{0, 0}) {
		t.Errorf("the results are %x", shards[3:])
	}
}

func TestOnesKeepAProgramBinary(t *testing.T) {
	p := New(2, 0, 0)
	p.Add(0, 1)
	p.Divide(1)
	if p.Write(1); p.Coefs != nil {
		t.Errorf("it has the coefficients %v", p.Coefs)
	}
}

func TestValidateRefuses(t *testing.T) {
	for _, c := range []struct {
		want   string
		damage func(p *Program)
	}{
		{"columns among", func(p *Program) { p.Values = 4 }},
		{"do not cover", func(p *Program) { p.Add(0, 1) }},
		{"coefficients for", func(p *Program) { p.Coefs = p.Coefs[1:] }},
		{"has the terms", func(p *Program) { p.Start[1] = 9 }},
		{"not set before", func(p *Program) { p.Srcs[0] = 5 }},
		{"not set before", func(p *Program) { p.Srcs[0] = 6 }},
		{"coefficient 0", func(p *Program) { p.Coefs[2] = 0 }},
		{"already in use", func(p *Program) { p.Dst[2] = 3 }},
		{"already in use", func(p *Program) { p.Dst[2] = 0 }},
	} {
		p := example()
		c.damage(p)
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
