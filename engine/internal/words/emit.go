package words

import (
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/program"
)

// An emitter writes ops as code for flat words.
type emitter struct {
	*asm.Builder
	f      *flow
	latest int32 // the value computed last
	srcs   []int32
}

func newEmitter(f *flow) *emitter {
	return &emitter{Builder: asm.NewBuilder(f.Columns), f: f}
}

// pin gives the temporaries of each strand neighbouring slots, which are never freed.
func (e *emitter) pin(s strands) {
	for head := range int32(len(s.next)) {
		if s.has(head) && s.prev[head] < 0 && e.f.IsTemp(e.f.Dst[head]) {
			for i := head; i >= 0; i = s.next[i] {
				e.f.slots.Values[e.f.Dst[i]] = program.Place{Slot: e.f.slots.Count, Left: -1}
				e.f.slots.Count++
			}
		}
	}
}

func (e *emitter) emit(s segment) {
	e.srcs = e.srcs[:0]
	for _, src := range e.f.sources(s.op) {
		e.srcs = append(e.srcs, e.f.slots.Read(src))
	}
	// The result of the op before goes last, where the kernels can take it from a register.
	if i := slices.Index(e.f.sources(s.op), e.latest); i >= 0 {
		last := len(e.srcs) - 1
		e.srcs[i], e.srcs[last] = e.srcs[last], e.srcs[i]
	}
	e.latest = e.f.Dst[s.op]
	switch dst := e.f.slots.Write(e.latest); {
	case e.f.IsOr(int(s.op)):
		e.OR(dst, e.srcs)
	case s.count > 1:
		e.Fused(dst, e.srcs, int(s.count))
	default:
		e.XOR(dst, e.srcs)
	}
}
