package program

import (
	"slices"
	"testing"
)

func TestCheckAndNarrow(t *testing.T) {
	p := New(6, 0, 0)
	for src := range int32(4) {
		p.Add(src, byte(1+src/2))
	}
	p.Write(4)
	p.Add(4, 7)
	p.Write(5)
	if !slices.Equal(p.Inputs(), []int32{0, 1, 2, 3}) || !slices.Equal(p.Outputs(), []int32{4, 5}) {
		t.Errorf("the inputs are %v and the outputs %v", p.Inputs(), p.Outputs())
	}
	check := p.Check().Narrow(3)
	want := "t2 = x0 + x1 + 2*x2\nt0 = t2 + 2*x3 + x4\nt1 = 7*x4 + x5\nx6 = t0 | t1\n"
	if err := check.Validate(); err != nil || check.String() != want {
		t.Errorf("error %v, and the check is\n%swant\n%s", err, check, want)
	}
	// Both sums are 1, which an XOR of them would miss.
	shards := [][]byte{{1}, {0}, {0}, {0}, {0}, {1}, {0}}
	if check.Eval(shards); shards[6][0] != 1 {
		t.Errorf("the check gives %d", shards[6][0])
	}
}
