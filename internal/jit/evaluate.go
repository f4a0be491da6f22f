package jit

// A machine evaluates a listing in plain Go. It is slow, and meant for tests.
type machine struct {
	*Listing
	buffers         [][]byte
	vectors         []byte // the registers, side by side
	spilled, passed []byte // the memory of spills and of carried values
}

func (l *Listing) newMachine(buffers [][]byte) *machine {
	return &machine{l, buffers, make([]byte, l.registers*l.Width), make([]byte, l.spills), make([]byte, l.pitch*l.turns())}
}

// Run evaluates l in plain Go; see [Runner].
func (l *Listing) Run(turns int, buffers ...[]byte) error {
	if err := l.checkBuffers(turns, buffers); err != nil {
		return err
	}
	m := l.newMachine(buffers)
	for turn := range turns {
		m.turn(l.loops[0], 0, func(buffer int) int { return turn * l.strides[buffer] })
	}
	return nil
}

// RunShards evaluates l in plain Go; see [Runner].
func (l *Listing) RunShards(shards [][]byte, size, from, to int) error {
	if err := l.checkShards(shards, size, from, to); err != nil {
		return err
	}
	m, tile := l.newMachine(shards), l.tile
	if !l.allocated {
		tile = l.step // virtual registers last from loop to loop, but hold one turn only
	}
	l.eachPart(from, to, tile, func(from, to int) {
		for _, loop := range l.loops {
			for at := from; at < to; at += l.step {
				m.turn(loop, (at-from)/l.step, func(int) int { return at })
			}
		}
	})
	return nil
}

// eachPart cuts a range into parts of whole steps, and of at most that many bytes. If
// some bytes are left over, a last step goes over those before them again.
func (g *geometry) eachPart(from, to, most int, run func(from, to int)) {
	for to-from >= g.step {
		size := min(most, to-from)
		if size < most {
			size -= size % g.step
		}
		run(from, from+size)
		from += size
	}
	if from < to {
		run(to-g.step, to)
	}
}

// turn runs that turn of a tile. start tells how far each buffer has moved on.
func (m *machine) turn(loop loop, turn int, start func(buffer int) int) {
	if m.allocated { // spoil what must not outlast a turn
		for _, scratch := range [][]byte{m.vectors, m.spilled} {
			for i := range scratch {
				scratch[i] = 0xa5
			}
		}
	}
	vector := func(r Reg) []byte { return m.vectors[int(r)*m.Width:][:m.Width] }
	result, operand := make([]byte, m.Width), make([]byte, m.Width)
	for _, in := range loop.body {
		var mem []byte
		switch buffer := int(in.mem.buffer); {
		case in.mem.size == 0:
		case buffer == constants:
			mem = m.constants
		case buffer == spills:
			mem = m.spilled
		case buffer == carried:
			mem = m.passed[turn*m.pitch:][:m.pitch]
		default:
			mem = m.buffers[buffer][start(buffer):]
		}
		mem = mem[in.mem.offset:][:in.mem.size]
		for i := 0; len(mem) > 0 && i < m.Width; {
			i += copy(operand[i:], mem)
		}

		srcs := [3][]byte{operand, operand, operand}
		for j, src := range in.sources() {
			srcs[j] = vector(src)
		}
		if m.allocated && in.op.is(destructive) {
			srcs[0] = vector(in.dst)
		}
		switch {
		case in.op.stores():
			copy(mem, srcs[0])
			continue
		case in.op == opLoad:
			clear(result[copy(result, mem):])
		case in.op >= opMove:
			copy(result, srcs[0])
		default:
			for i := range result {
				result[i] = forms[in.op].apply(srcs[0], srcs[1], srcs[2], in.n, i)
			}
		}
		copy(vector(in.dst), result)
	}
}
