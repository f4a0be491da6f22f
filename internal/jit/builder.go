package jit

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// A Builder collects instructions. A turn's instructions take effect in their order,
// but turns must not depend on each other. The methods panic on an instruction that the
// target lacks, since that is a fault in the caller's code.
type Builder struct {
	l      Listing
	pooled map[string]Reg // the constants so far
}

// MaxBuffers is the most buffers that [OnBuffers] takes.
const MaxBuffers = 4

// OnBuffers starts one loop over a few buffers, which move on by those strides with each
// turn. A stride may be 0. The result is run with [Runner.Run].
func OnBuffers(t Target, strides ...int) *Builder {
	must(len(strides) <= MaxBuffers && slices.Min(strides) >= 0 && slices.Max(strides) <= maxOffset, "strides")
	return newBuilder(geometry{Target: t, strides: slices.Clone(strides)})
}

// OnShards starts loops over any number of shards, which all move on by step bytes with
// each turn. The loops take turns by the tile, a multiple of step. The result is run
// with [Runner.RunShards], which may go over some bytes twice.
func OnShards(t Target, step, tile int) *Builder {
	must(step > 0 && tile >= step && tile%step == 0 && tile <= maxOffset, "step and tile")
	return newBuilder(geometry{Target: t, step: step, tile: tile})
}

// maxOffset keeps every displacement well within 32 bits.
const maxOffset = 1 << 30

func newBuilder(g geometry) *Builder {
	must(g.Width == 32 || g.Width == 64 && g.Has(AVX512), "vector width")
	return &Builder{Listing{geometry: g, loops: make([]loop, 1)}, map[string]Reg{}}
}

func must(ok bool, what string) {
	if !ok {
		panic("jit: invalid " + what)
	}
}

// Target returns what b builds for.
func (b *Builder) Target() Target { return b.l.Target }

func (b *Builder) loop() *loop { return &b.l.loops[len(b.l.loops)-1] }

// NextLoop ends a loop on shards, and starts another. Registers keep their values.
func (b *Builder) NextLoop() {
	must(b.l.onShards(), "second loop on buffers")
	b.l.loops = append(b.l.loops, loop{})
}

// add appends an instruction, and returns the register that it sets.
func (b *Builder) add(in inst) Reg {
	for _, src := range in.src[:forms[in.op].arity] {
		must(src >= 0 && int(src) < b.l.registers, "register")
	}
	if !in.op.stores() {
		in.dst = Reg(b.l.registers)
		b.l.registers++
	}
	loop := b.loop()
	loop.body = append(loop.body, in)
	return in.dst
}

// Op applies an operation that takes no immediate byte, or takes 0.
func (b *Builder) Op(op Op, srcs ...Reg) Reg { return b.OpN(op, 0, srcs...) }

// OpN applies an operation with the immediate byte n. [Xor3] works on every target.
func (b *Builder) OpN(op Op, n byte, srcs ...Reg) Reg {
	if op == Xor3 {
		if n = xor3Table; !b.l.Has(AVX512) {
			return b.Op(Xor, b.Op(Xor, srcs[0], srcs[1]), srcs[2])
		}
	}
	if op >= opMove || len(srcs) != forms[op].arity || !b.l.can(op) {
		panic(fmt.Sprintf("jit: no %s of %d operands on %+v", forms[op].name, len(srcs), b.l.Target))
	}
	in := inst{op: op, n: n}
	copy(in.src[:], srcs)
	return b.add(in)
}

// Sum returns the XOR of any number of registers.
func (b *Builder) Sum(srcs ...Reg) Reg {
	if len(srcs) == 0 {
		return b.Splat(0)
	}
	sum := srcs[0]
	for srcs = srcs[1:]; len(srcs) >= 2; srcs = srcs[2:] {
		sum = b.Op(Xor3, sum, srcs[0], srcs[1])
	}
	if len(srcs) == 1 {
		sum = b.Op(Xor, sum, srcs[0])
	}
	return sum
}

// Const returns a vector of those bytes, repeated if there are only 8 or 16.
func (b *Builder) Const(value []byte) Reg {
	r, ok := b.pooled[string(value)]
	if !ok {
		size, pool := len(value), b.l.constants
		must(size == 8 || size == 16 || size == b.l.Width, "size of a constant")
		pool = append(pool, make([]byte, -len(pool)&(size-1))...)
		r = b.add(inst{op: opView, mem: memory{constants, int32(len(pool)), uint8(size)}})
		b.l.constants, b.pooled[string(value)] = append(pool, value...), r
	}
	return r
}

// Splat returns a vector with that value in every word.
func (b *Builder) Splat(word uint64) Reg {
	var value [8]byte
	binary.LittleEndian.PutUint64(value[:], word)
	return b.Const(value[:])
}

// Load reads size bytes, and fills the vector up with zeros. Without AVX-512 the
// size is 8, 16 or 32.
func (b *Builder) Load(p Place, size int) Reg {
	return b.add(inst{op: opLoad, mem: b.memory(p, size)})
}

// View stands for a vector in memory, or for 8 or 16 bytes repeated, that will not
// change for the rest of the turn. Unlike a loaded vector, it is read as part of the
// instructions that use it, and is never copied to scratch memory.
func (b *Builder) View(p Place, size int) Reg {
	must(size == 8 || size == 16 || size == b.l.Width, "size of a view")
	return b.add(inst{op: opView, mem: b.memory(p, size)})
}

// Store writes the first size bytes of r. Without AVX-512 the size is 8, 16 or 32.
func (b *Builder) Store(p Place, size int, r Reg) {
	b.add(inst{op: opStore, src: [3]Reg{r}, mem: b.memory(p, size)})
}

// Keep stores all of r in a place that will not change for the rest of the turn, so
// that r can be read again from there.
func (b *Builder) Keep(p Place, r Reg) {
	b.add(inst{op: opKeep, src: [3]Reg{r}, mem: b.memory(p, b.l.Width)})
}

// KeepWord is [Builder.Keep] for a vector whose words are all equal. It stores only one.
func (b *Builder) KeepWord(p Place, r Reg) {
	b.add(inst{op: opKeep, src: [3]Reg{r}, mem: b.memory(p, 8)})
}

// Stream stores all of r past the caches. Its address must be a multiple of the width.
func (b *Builder) Stream(p Place, r Reg) {
	must(p.Offset%b.l.Width == 0 && b.l.stride(p.Buffer)%b.l.Width == 0, "alignment of a streaming store")
	b.add(inst{op: opStream, src: [3]Reg{r}, mem: b.memory(p, b.l.Width)})
}

func (b *Builder) memory(p Place, size int) memory {
	b.checkPlace(p)
	must(p.Offset >= 0 && (!b.l.onShards() || p.Offset+size <= b.l.step), "offset")
	must(size > 0 && size <= b.l.Width && (b.l.Has(AVX512) || size == 8 || size == 16 || size == 32), "size of an access")
	return memory{int32(p.Buffer), int32(p.Offset), uint8(size)}
}

func (b *Builder) checkPlace(p Place) {
	must(p.Buffer >= 0 && (p.Buffer < len(b.l.strides) || b.l.onShards() && p.Buffer < maxOffset/sliceHeader), "buffer")
	must(p.Offset >= -maxOffset && p.Offset <= maxOffset, "offset")
}

func (g *geometry) stride(buffer int) int {
	if g.onShards() {
		return g.step
	}
	return g.strides[buffer]
}

// Prefetch asks for the cache line at p in every turn of this loop. The place may lie
// outside its buffer. A loop's prefetches are spread evenly over its body.
func (b *Builder) Prefetch(p Place) {
	b.checkPlace(p)
	b.loop().prefetches = append(b.loop().prefetches, p)
}

// Piece is the bytes that one entry of a queue asks for.
const Piece = 256

// Queue makes this loop on shards prefetch those pieces in every tile, in their order, and
// an equal share in each turn. Their offsets count from the start of the tile.
func (b *Builder) Queue(pieces []Place) {
	must(b.l.onShards() && len(pieces)%b.l.turns() == 0, "length of a queue")
	for _, p := range pieces {
		b.checkPlace(p)
	}
	b.loop().queue = pieces
}

// Listing returns what b has collected. b must not be used afterwards.
func (b *Builder) Listing() *Listing {
	var uses []use
	note := func(buffer int) *use {
		for len(uses) <= buffer {
			uses = append(uses, use{buffer: -1})
		}
		uses[buffer].buffer = buffer
		return &uses[buffer]
	}
	for _, loop := range b.l.loops {
		for _, in := range loop.body {
			if in.mem.size > 0 && in.mem.buffer >= 0 {
				u := note(int(in.mem.buffer))
				u.extent = max(u.extent, int(in.mem.offset)+int(in.mem.size))
				u.written, u.streamed = u.written || in.op.stores(), u.streamed || in.op == opStream
			}
		}
		// A prefetch reads the address of its shard, which must therefore exist.
		for _, p := range slices.Concat(loop.prefetches, loop.queue) {
			note(p.Buffer)
		}
	}
	b.l.uses = slices.DeleteFunc(uses, func(u use) bool { return u.buffer < 0 })
	return &b.l
}
