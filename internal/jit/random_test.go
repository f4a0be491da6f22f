package jit

import (
	"math/rand/v2"
	"slices"
)

var targets = []Target{
	{32, 0},
	{32, GFNI},
	{64, AVX512},
	{32, AVX512 | GFNI | VBMI | VBMI2},
	{64, AVX512 | GFNI | VBMI | VBMI2},
}

func randomBytes(r *rand.Rand, b []byte) []byte {
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

// A sketch makes random programs that use every instruction, and more values than there are
// registers. Even buffers are read and odd ones written.
type sketch struct {
	*Builder
	r       *rand.Rand
	buffers int
	room    int // bytes of a buffer that a turn may use
	stream  bool
	regs    []Reg
	kept    []Place
}

func (s *sketch) reg() Reg {
	if n := len(s.regs); s.r.IntN(2) == 0 {
		return s.regs[n-1-s.r.IntN(min(n, 4))]
	}
	return s.regs[s.r.IntN(len(s.regs))]
}

func (s *sketch) size() int {
	if s.l.Has(AVX512) && s.r.IntN(2) == 0 {
		return 1 + s.r.IntN(s.l.Width)
	}
	return s.repeatable()
}

func (s *sketch) repeatable() int { return []int{8, 16, s.l.Width, s.l.Width}[s.r.IntN(4)] }

func (s *sketch) place(odd, size int) Place {
	p := Place{2*s.r.IntN(s.buffers/2) + odd, s.r.IntN(s.room - size + 1)}
	if s.r.IntN(2) == 0 {
		p.Offset -= p.Offset % size
	}
	return p
}

func (s *sketch) store() {
	kind, size := s.r.IntN(4), s.l.Width
	if kind >= 2 {
		size = s.size()
	}
	p := s.place(1, size)
	if kind == 1 {
		p.Offset -= p.Offset % size
	}
	if slices.ContainsFunc(s.kept, func(k Place) bool {
		return k.Buffer == p.Buffer && p.Offset < k.Offset+s.l.Width && k.Offset < p.Offset+size
	}) {
		return
	}
	switch {
	case kind == 0 && s.r.IntN(4) == 0:
		s.Keep(p, s.reg())
		s.kept = append(s.kept, p)
	case kind == 1 && s.stream:
		s.Stream(p, s.reg())
	default:
		s.Store(p, size, s.reg())
	}
}

func (s *sketch) fill(instructions int) {
	s.regs = append(s.regs, s.Load(s.place(0, s.l.Width), s.l.Width))
	for range instructions {
		switch op := Op(s.r.IntN(int(opMove) + 16)); {
		case op < opMove:
			if f := forms[op]; op == Xor3 || s.l.can(op) {
				n := byte(s.r.IntN(256))
				if op != Logic && op != Quarters && op != Halves && op != Affine {
					n %= 64
				}
				s.regs = append(s.regs, s.OpN(op, n, []Reg{s.reg(), s.reg(), s.reg()}[:f.arity]...))
			}
		case op < opMove+3:
			size := s.size()
			s.regs = append(s.regs, s.Load(s.place(0, size), size))
		case op < opMove+6:
			size := s.repeatable()
			s.regs = append(s.regs, s.View(s.place(0, size), size))
		case op < opMove+8:
			s.regs = append(s.regs, s.Const(randomBytes(s.r, make([]byte, s.repeatable()))))
		case op < opMove+9:
			s.Prefetch(Place{s.r.IntN(s.buffers), s.r.IntN(20000) - 1000})
		default:
			s.store()
		}
	}
}

// randomOnBuffers returns a program on four buffers that each have that stride.
func randomOnBuffers(r *rand.Rand, t Target, stream bool) (l *Listing, stride int) {
	stride = t.Width + r.IntN(1<<r.IntN(16))
	if stream {
		stride -= stride % t.Width
	}
	s := sketch{Builder: OnBuffers(t, stride, stride, stride, stride), r: r, buffers: 4, room: stride, stream: stream}
	s.fill(r.IntN(600))
	return s.Listing(), stride
}

func randomOnShards(r *rand.Rand, t Target, stream bool) (l *Listing, shards int) {
	step, turns := t.Width*(1+r.IntN(3)), 1+r.IntN(4)
	s := sketch{Builder: OnShards(t, step, step*turns), r: r, buffers: 2 + 2*r.IntN(30), room: step, stream: stream}
	for loops := r.IntN(5); ; loops-- {
		s.fill(r.IntN(200))
		queue := make([]Place, turns*r.IntN(20))
		for i := range queue {
			queue[i] = Place{r.IntN(s.buffers), r.IntN(10000)}
		}
		if s.Queue(queue); loops == 0 {
			return s.Listing(), s.buffers
		}
		s.NextLoop()
	}
}
