package words

import (
	"testing"

	"github.com/ldpc/ldpc/internal/program"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A circulant fuses into one segment for each side of its wrap, through temporaries
// in any numbering, although its ops come interleaved with those that read them.
func TestCirculantsFuse(t *testing.T) {
	const z, shift = 50, 20
	p := program.New(3*z, 0, 0)
	p.Values = 4 * z
	for i := range int32(z) {
		temp := 4*z - 1 - i
		add(p, temp, i, z+(i+shift)%z)
		add(p, 2*z+i, temp, z+i)
	}
	l := newFlow(p)
	if segments := reorder(l, findStrands(l)); len(segments) != 4 {
		t.Errorf("the segments are %v, want 4 of them", segments)
	}
}

// Of two chains whose ops alternate, one runs to its end before the other starts.
func TestFewChainsAreFollowed(t *testing.T) {
	const n = 20
	p := program.New(n, 0, 0)
	for dst := int32(3); dst < n; dst++ {
		add(p, dst, 0, dst-2)
	}
	segments, breaks := reorder(newFlow(p), strands{}), 0
	for i := 1; i < len(segments); i++ {
		if segments[i].op != segments[i-1].op+2 {
			breaks++
		}
	}
	if len(segments) != n-3 || breaks != 1 {
		t.Errorf("the segments are %v, want the even ops and then the odd", segments)
	}
}

func TestTemporariesShareSlots(t *testing.T) {
	const n = 1000
	p := program.New(2, 0, 0)
	sum := int32(0)
	for range n {
		next := p.NewTemp()
		add(p, next, sum, 0)
		sum = next
	}
	add(p, 1, sum)
	e := newEmitter(newFlow(p))
	for i := range int32(len(p.Dst)) {
		e.emit(segment{i, 1})
	}
	if e.f.slots.Count != 3 {
		t.Errorf("a chain of %d temporaries takes %d slots, want 1", n, e.f.slots.Count-2)
	}
}

func add(p *program.Program, dst int32, srcs ...int32) {
	p.Srcs = append(p.Srcs, srcs...)
	p.Write(dst)
}

// BenchmarkCode times what the first call on words adds.
func BenchmarkCode(b *testing.B) {
	h, err := tanner.Regular(8000, 3, 6, 1)
	if err != nil {
		b.Fatal(err)
	}
	p, err := schedule.Compile(h, schedule.Fastest())
	for err == nil && b.Loop() {
		_, err = New(program.Unseal(p))
	}
	if err != nil {
		b.Fatal(err)
	}
}
