package jit

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// What the general registers hold. call_linux_amd64.s sets those that a frame has. RAX and RCX
// are for addresses in passing. Go's own RSP, RBP, R14 and R15 are never touched.
const (
	rConstants = rbx
	rSpills    = r9
	rCarried   = r13 // that of a tile's first turn
	rNow       = rsi // the offset in the shards, or on buffers the turn
	rEnd       = r12 // of the call

	// On shards only.
	rShards  = rdi // the caller's [][]byte
	rTile    = r11 // its start
	rTileEnd = r8
	rTurn    = rdx // what this turn carries
	rQueue   = r10 // this turn's share
)

var rBuffers = [MaxBuffers]gpr{rdi, r8, r10, r11}

// sliceHeader is the bytes of one element of a [][]byte, which starts with its address.
const sliceHeader = 24

// The scheduler cannot stop machine code, and the garbage collector must wait for it. So
// a call ends after about this many instructions, or after one loop over one tile if that
// is more. From main memory that takes about 100 µs.
const callInstructions = 16 << 10

// An encoder writes the machine code of an allocated listing.
type encoder struct {
	assembler
	*Listing
	pool  []byte // the constants, and then masks and queues
	shard int    // the one whose address is in RAX, or −1

	// Each base register points so far into its memory that more displacements are short.
	constantsBias, spillsBias, carriedBias int
	bufferBias                             [MaxBuffers]int

	masks    [8]uint8 // the bytes that each mask register selects
	nextMask byte
}

const shardsBias = 120

// encode returns the machine code, the constants that it needs, and the entry of each
// stretch: a function that runs some of the loops, in one call.
func (l *Listing) encode() (code, pool []byte, entries []int) {
	e := encoder{Listing: l, pool: slices.Clone(l.constants)}
	e.code = make([]byte, 0, 10*l.Instructions()+128*len(l.loops))
	bias := func(size int) int {
		if l.Has(AVX512) {
			return min(size/2, 128*l.Width) &^ 63
		}
		return 128
	}
	e.constantsBias, e.spillsBias, e.carriedBias = bias(len(l.constants)), bias(l.spills), bias(l.pitch)
	if !l.onShards() {
		for _, u := range l.uses {
			e.bufferBias[u.buffer] = bias(u.extent)
		}
	}
	for loops := l.loops; len(loops) > 0; {
		count, work := 1, len(loops[0].body)
		for ; count < len(loops); count++ {
			if work += len(loops[count].body); work*l.turns() > callInstructions {
				break
			}
		}
		entries = append(entries, len(e.code))
		e.stretch(loops[:count])
		loops = loops[count:]
	}
	return e.code, e.pool, entries
}

func (e *encoder) stretch(loops []loop) {
	e.advance(rConstants, e.constantsBias)
	e.advance(rSpills, e.spillsBias)
	if e.onShards() {
		e.tiles(loops)
	} else {
		e.batch(loops[0])
	}
	if slices.ContainsFunc(e.uses, func(u use) bool { return u.streamed }) {
		e.sfence() // streaming stores are not otherwise ordered before those that follow
	}
	e.ret()
}

// batch writes the one loop on buffers.
func (e *encoder) batch(loop loop) {
	for i := range e.strides {
		e.advance(rBuffers[i], e.bufferBias[i])
	}
	top := e.body(loop)
	for i, stride := range e.strides {
		e.advance(rBuffers[i], stride)
	}
	e.advance(rNow, 1)
	e.jumpIfBelow(rNow, rEnd, top)
}

// tiles writes loops on shards, within a loop over tiles.
func (e *encoder) tiles(loops []loop) {
	e.advance(rShards, shardsBias)
	nextTile := len(e.code)
	e.scalar(mov, rTile, direct(rNow))
	e.scalar(lea, rTileEnd, at(rNow, e.tile))
	e.scalar(cmp, rTileEnd, direct(rEnd))
	e.scalar(cmova, rTileEnd, direct(rEnd))
	for _, loop := range loops {
		e.scalar(mov, rNow, direct(rTile))
		e.scalar(lea, rTurn, at(rCarried, e.carriedBias))
		if len(loop.queue) > 0 {
			e.scalar(lea, rQueue, e.poolQueue(loop.queue))
		}
		top := e.body(loop)
		e.advance(rQueue, queueEntry*len(loop.queue)/e.turns())
		e.advance(rTurn, e.pitch)
		e.advance(rNow, e.step)
		e.jumpIfBelow(rNow, rTileEnd, top)
	}
	e.jumpIfBelow(rNow, rEnd, nextTile)
}

// An entry of a queue is two int32s: where its shard's address is, and an offset.
const queueEntry = 8

func (e *encoder) poolQueue(queue []Place) operand {
	start := at(rConstants, len(e.pool)-e.constantsBias)
	for _, p := range queue {
		e.pool = binary.LittleEndian.AppendUint32(e.pool, uint32(p.Buffer*sliceHeader-shardsBias))
		e.pool = binary.LittleEndian.AppendUint32(e.pool, uint32(p.Offset+Piece/2))
	}
	return start
}

// body writes one turn of a loop, with its prefetches spread through it, and returns its start.
func (e *encoder) body(loop loop) (top int) {
	top, e.shard, e.masks = len(e.code), -1, [8]uint8{}
	lines := len(loop.queue) / e.turns() * Piece / 64
	line, prefetch := 0, 0
	for i, in := range loop.body {
		for ; line*len(loop.body) < lines*(i+1); line++ {
			e.prefetchQueued(line)
		}
		for ; prefetch*len(loop.body) < len(loop.prefetches)*(i+1); prefetch++ {
			p := loop.prefetches[prefetch]
			e.prefetch(e.address(p.Buffer, p.Offset))
		}
		if in.op < opMove {
			e.operation(in)
		} else {
			e.transfer(in)
		}
	}
	return top
}

// prefetchQueued asks for that line of this turn's share. RCX holds the middle of a
// piece, less the start of the tile.
func (e *encoder) prefetchQueued(line int) {
	entry, offset := line*64/Piece*queueEntry, line*64%Piece
	if offset == 0 {
		e.scalar(movsxd, rax, at(rQueue, entry))
		e.scalar(movsxd, rcx, at(rQueue, entry+4))
		e.scalar(add, rcx, operand{false, rShards, rax, 0})
		e.shard = -1
	}
	e.prefetch(operand{false, rcx, rTile, offset - Piece/2})
}

// address returns the operand for a place. For a shard it first loads the address.
func (e *encoder) address(buffer, offset int) operand {
	switch {
	case buffer == constants:
		return at(rConstants, offset-e.constantsBias)
	case buffer == spills:
		return at(rSpills, offset-e.spillsBias)
	case buffer == carried:
		return at(rTurn, offset-e.carriedBias)
	case !e.onShards():
		return at(rBuffers[buffer], offset-e.bufferBias[buffer])
	case buffer != e.shard:
		e.scalar(mov, rax, at(rShards, buffer*sliceHeader-shardsBias))
		e.shard = buffer
	}
	return operand{false, rax, rNow, offset}
}

func (e *encoder) operation(in inst) {
	f := &forms[in.op]
	v := vectorInst{opcode: f.opcode, length: e.Width, reg: in.dst, rm: direct(in.src[f.arity-1]), size: e.Width}
	if f.opcode.extension != 0 {
		v.reg, v.vvvv = f.opcode.extension, in.dst
	} else if f.arity > 1 {
		v.vvvv = in.src[f.arity-2]
	}
	if in.mem.size > 0 {
		v.rm, v.size = e.address(int(in.mem.buffer), int(in.mem.offset)), int(in.mem.size)
		v.broadcast = v.size < e.Width
	}
	e.vector(v, f.needs&AVX512 != 0 || v.broadcast || f.opcode.extension != 0 && in.mem.size > 0)
	if in.op.is(immediate) {
		e.put(in.n)
	}
}

// transfer writes a move, a load or a store.
func (e *encoder) transfer(in inst) {
	size, store := int(in.mem.size), bit(in.op.stores())
	v := vectorInst{opcode: opcode{map0FBare, 0x10 + store, w0, 0}, length: e.Width, reg: in.dst, size: size} // VMOVUPS
	if in.op.stores() {
		v.reg = in.src[0]
	}
	switch {
	case in.op == opMove:
		v.rm = direct(in.src[0])
		e.vector(v, false)
		return
	case in.op == opStream:
		v.code = 0x2b // VMOVNTPS
	case in.op == opBroadcast && size == 8:
		v.opcode = opcode{map0F38, 0x59, wEVEX, 0} // VPBROADCASTQ
	case in.op == opBroadcast:
		v.opcode = opcode{map0F38, 0x5a, w0, 0} // VBROADCASTI128, or with EVEX VBROADCASTI32X4
	case size == 8:
		v.opcode, v.length = opcode{map0FF2, 0x10 + store, wEVEX, 0}, 16 // VMOVSD
	case size == 16 || size == 32 || size == 64:
		v.length = size
	default:
		// VMOVDQU8. It does not fault on the bytes that the mask leaves out.
		// They can still stall other accesses, so the vector is as short as possible.
		v.length = max(16, 1<<bits.Len(uint(size)))
		v.opcode, v.size = opcode{map0FF2, 0x6f + 0x10*store, w0, 0}, v.length
		v.mask, v.zeroing = e.mask(in.mem.size), store == 0
	}
	v.rm = e.address(int(in.mem.buffer), int(in.mem.offset))
	e.vector(v, v.mask != 0)
}

// mask returns a mask register that selects the first size bytes. It uses K1 to K7 in turn.
func (e *encoder) mask(size uint8) byte {
	if k := slices.Index(e.masks[:], size); k > 0 {
		return byte(k)
	}
	e.nextMask = e.nextMask%7 + 1
	e.masks[e.nextMask] = size
	kmovq := opcode{map0FBare, 0x90, w1, 0}
	e.vex(vectorInst{opcode: kmovq, length: 16, reg: Reg(e.nextMask), rm: e.address(constants, len(e.pool))})
	e.pool = binary.LittleEndian.AppendUint64(e.pool, 1<<size-1)
	return e.nextMask
}

// vector writes v with the shorter of the prefixes that can express it.
func (e *encoder) vector(v vectorInst, needsEVEX bool) {
	needsEVEX = needsEVEX || v.length == 64 || v.reg|v.vvvv >= 16 || v.rm.direct && v.rm.base >= 16
	shorter := e.Has(AVX512) && !v.rm.direct && !short(v.rm.displacement, 1) && short(v.rm.displacement, v.size)
	if needsEVEX || shorter {
		e.evex(v)
	} else {
		e.vex(v)
	}
}
