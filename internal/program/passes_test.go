package program

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/gf2"
)

// randomProgram writes the later half of its columns, and has copies, dead ops,
// empty ops and sources that cancel.
func randomProgram(r *rand.Rand) *Program {
	inputs := 1 + r.IntN(20)
	p := New(2*inputs, 0, 0)
	var set []int32
	for column := range inputs {
		set = append(set, int32(column))
	}
	for column := int32(inputs); int(column) < p.Columns; {
		for range r.IntN(8) {
			p.Read(set[r.IntN(len(set))])
		}
		dst := column
		if r.IntN(3) == 0 {
			column++
		} else {
			dst = p.NewTemp()
		}
		p.Write(dst)
		set = append(set, dst)
	}
	return p
}

// columns runs p with column i at 1<<i, and so returns the map that it computes.
func columns(p *Program) []uint64 {
	words := make([]uint64, p.Values)
	for column := range p.Columns {
		words[column] = 1 << column
	}
	p.EvalWords(words)
	return words[:p.Columns]
}

func TestPassesKeepTheResult(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for i := range 1000 {
		p := randomProgram(r)
		want := columns(p)
		if i%2 == 0 {
			p.Share()
		}
		p.Finish()
		if got := columns(p); !slices.Equal(got, want) {
			t.Fatalf("program %d computes %x, and before the passes %x", i, got, want)
		}
		for temp := p.Columns; temp < p.Values; temp++ {
			if !slices.Contains(p.Srcs, int32(temp)) {
				t.Fatalf("program %d never reads value %d", i, temp)
			}
		}
	}
}

func TestShare(t *testing.T) {
	p := New(9, 0, 0)
	for own := range int32(2) {
		p.Srcs = append(p.Srcs, 0, 1, 2, 3, 4, 5+own)
		p.Write(7 + own)
	}
	p.Share()
	if p.Finish(); p.XORs() != 6 || len(p.Dst) != 3 {
		t.Errorf("%d XORs in %d ops, want the five common sources summed once", p.XORs(), len(p.Dst))
	}
}

func TestMultiply(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for _, size := range [][2]int{{1, 0}, {1, 1}, {7, 70}, {300, 700}} {
		rows, cols := size[0], size[1]
		m, in := gf2.New(rows, cols), make([]int32, cols)
		words, want := make([]uint64, cols), make([]uint64, rows)
		for col := range in {
			if in[col] = Zero; r.IntN(10) > 0 {
				in[col], words[col] = int32(col), r.Uint64()
			}
			for row := range rows {
				if r.IntN(2) == 0 {
					m.Set(row, col)
					want[row] ^= words[col]
				}
			}
		}
		for _, tables := range []bool{false, true} {
			p := New(cols+rows, 0, 0)
			p.Multiply(m, in, tables, func(row int) { p.Write(int32(cols + row)) })
			p.Finish()
			got := slices.Concat(words, make([]uint64, p.Values-cols))
			if p.EvalWords(got); !slices.Equal(got[cols:cols+rows], want) {
				t.Errorf("%d×%d, tables %v: the product is wrong", rows, cols, tables)
			}
			if tables && rows > 100 && p.XORs() > m.Ones()/2 {
				t.Errorf("%d XORs with tables, for %d ones", p.XORs(), m.Ones())
			}
		}
	}
}
