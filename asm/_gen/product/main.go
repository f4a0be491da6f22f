// Product writes the amd64 kernels that multiply shards by a matrix. The type productKernel
// in package asm states what they do.
package main

import (
	"fmt"

	"slices"

	x86 "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A variant is a vector width with a way to multiply: by one GFNI instruction, or by
// looking up each half of a byte with a shuffle, which only AVX2 does here.
type variant struct {
	name   string
	vector int // bytes
	gfni   bool
	widths []int // by the number of outputs, from 1: the vectors of each in one step
}

const (
	sliceSize = 24  // of a slice header
	ahead     = 512 // how far an input is prefetched

	// Where memory sets the pace, each input gets load instructions of its own. The CPU
	// prefetches best if the addresses of an instruction rise evenly. asm/product.go has the
	// same two numbers.
	fewOutputs, unrolledInputs = 4, 12
)

func main() {
	x86.ConstraintExpr("!purego")
	lowNibbles := x86.ConstData("productNibbles", operand.U32(0x0f0f0f0f))
	for _, v := range []variant{
		{"AVX2", 32, false, []int{4, 2, 2, 2}},
		{"AVX2GFNI", 32, true, []int{4, 2, 2, 2, 2, 2}},
		{"AVX512GFNI", 64, true, []int{4, 4, 4, 4, 4, 4, 2, 2, 2, 2}},
	} {
		v.function(lowNibbles)
	}
	x86.Generate()
}

// arguments are the registers that hold a kernel's parameters.
type arguments struct {
	out, in, inEnd, factors, stride, at, to, add, cold, table reg.Register
	nibbles                                                   reg.Register // the mask for shuffles
}

func (v variant) function(lowNibbles operand.Mem) {
	x86.TEXT("product"+v.name, x86.NOSPLIT, "func(out, in [][]byte, factors *byte, stride, from, to int, add, cold bool)")
	x86.Pragma("noescape")
	load := func(name string) reg.Register { return x86.Load(x86.Param(name), x86.GP64()) }
	a := arguments{
		out: x86.Load(x86.Param("out").Base(), x86.GP64()), in: x86.Load(x86.Param("in").Base(), x86.GP64()),
		inEnd: x86.Load(x86.Param("in").Len(), x86.GP64()), factors: load("factors"), stride: load("stride"),
		at: load("from"), to: load("to"), add: x86.Load(x86.Param("add"), x86.GP8()),
		cold: x86.Load(x86.Param("cold"), x86.GP8()), table: x86.GP64(),
	}
	x86.IMUL3Q(operand.U32(sliceSize), a.inEnd, a.inEnd)
	x86.ADDQ(a.in, a.inEnd)
	if v.gfni {
		x86.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·bitMatrices"}, 0), a.table)
	} else {
		x86.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·nibbleProducts"}, 0), a.table)
		a.nibbles = v.bank().take(1)[0]
		x86.VPBROADCASTD(lowNibbles, a.nibbles)
	}
	count := x86.Load(x86.Param("out").Len(), x86.GP64())
	for outputs := len(v.widths); outputs > 1; outputs-- {
		x86.CMPQ(count, operand.U8(outputs))
		x86.JE(operand.LabelRef(fmt.Sprint("outputs", outputs)))
	}
	for i, width := range v.widths {
		outputs := i + 1
		x86.Label(fmt.Sprint("outputs", outputs))
		cold := loop{name: "cold", outputs: outputs, width: width, copies: unrolledInputs, prefetches: true}
		cached := loop{name: "cached", outputs: outputs, width: width, copies: 1, prefetches: true}
		if outputs <= fewOutputs {
			cold.width = min(width, 128/v.vector)
			cached.copies, cached.prefetches = unrolledInputs, false
		}
		x86.TESTB(a.cold, a.cold)
		x86.JZ(operand.LabelRef(cached.label("step")))
		v.loop(a, cold)
		v.loop(a, cached)
		v.loop(a, loop{name: "rest", outputs: outputs, width: 1, copies: 1})
		x86.VZEROUPPER()
		x86.RET()
	}
}

// A loop is one way to go along the shards.
type loop struct {
	name           string
	outputs, width int
	copies         int // of the code for an input
	prefetches     bool
}

func (l loop) label(name string) string { return fmt.Sprint(l.name, l.outputs, name) }

// loop emits steps of width vectors, for as long as so many are left. A step keeps the sums
// of all outputs in registers while it goes through the inputs, and one load of a factor's
// table serves all its vectors.
func (v variant) loop(a arguments, l loop) {
	outputs, width, label := l.outputs, l.width, l.label
	jump := func(name string) operand.LabelRef { return operand.LabelRef(label(name)) }
	// vectors returns the address of this step's bytes in a slice.
	vectors := func(header operand.Mem) operand.Mem {
		start := x86.GP64()
		x86.MOVQ(header, start)
		x86.ADDQ(a.at, start)
		return operand.Mem{Base: start}
	}
	free := v.bank()
	if !v.gfni {
		free.take(1) // a.nibbles
	}
	sums := make([][]reg.Register, outputs)
	for i := range sums {
		sums[i] = free.take(width)
	}
	eachSum := func(do func(sum reg.Register, place operand.Mem)) {
		for i := range sums {
			start := vectors(operand.Mem{Base: a.out, Disp: i * sliceSize})
			for n, sum := range sums[i] {
				do(sum, start.Offset(n*v.vector))
			}
		}
	}

	x86.Label(label("step"))
	in, factors, next := x86.GP64(), x86.GP64(), x86.GP64()
	x86.LEAQ(operand.Mem{Base: a.at, Disp: width * v.vector}, next)
	x86.CMPQ(next, a.to)
	x86.JA(jump("done"))
	x86.MOVQ(a.in, in)
	x86.MOVQ(a.factors, factors)
	x86.TESTB(a.add, a.add)
	x86.JZ(jump("clear"))
	eachSum(func(sum reg.Register, place operand.Mem) { x86.VMOVUPS(place, sum) })
	x86.JMP(jump("input"))
	x86.Label(label("clear"))
	for _, sum := range slices.Concat(sums...) {
		v.xor(sum, sum, sum)
	}

	x86.Label(label("input"))
	for turn := range l.copies {
		free := *free
		start, data := vectors(operand.Mem{Base: in}), free.take(width)
		for n, r := range data {
			x86.VMOVUPS(start.Offset(n*v.vector), r)
		}
		for line := 0; line < width*v.vector && l.prefetches; line += 64 {
			x86.PREFETCHT0(start.Offset(ahead + line))
		}
		addProducts := v.multiplier(a, &free, data)
		for i := range sums {
			factor := x86.GP64()
			x86.MOVBLZX(operand.Mem{Base: factors, Disp: i}, factor.As32())
			addProducts(sums[i], factor)
		}
		x86.ADDQ(a.stride, factors)
		x86.ADDQ(operand.U8(sliceSize), in)
		x86.CMPQ(in, a.inEnd)
		if turn < l.copies-1 {
			x86.JAE(jump("store"))
		}
	}
	x86.JB(jump("input"))

	x86.Label(label("store"))
	eachSum(func(sum reg.Register, place operand.Mem) { x86.VMOVUPS(sum, place) })
	x86.ADDQ(operand.U32(width*v.vector), a.at)
	x86.JMP(jump("step"))
	x86.Label(label("done"))
}

// multiplier returns a function that adds factor·data to as many sums.
func (v variant) multiplier(a arguments, free *bank, data []reg.Register) func(sums []reg.Register, factor reg.GPVirtual) {
	table, product := free.take(1)[0], free.take(1)[0]
	if v.gfni {
		return func(sums []reg.Register, factor reg.GPVirtual) {
			x86.VPBROADCASTQ(operand.Mem{Base: a.table, Index: factor, Scale: 8}, table)
			for n, sum := range sums {
				x86.VGF2P8AFFINEQB(operand.U8(0), table, data[n], product)
				v.xor(product, sum, sum)
			}
		}
	}
	low, high := data, free.take(len(data))
	for n := range data {
		x86.VPSRLQ(operand.U8(4), data[n], high[n])
		x86.VPAND(a.nibbles, low[n], low[n])
		x86.VPAND(a.nibbles, high[n], high[n])
	}
	return func(sums []reg.Register, factor reg.GPVirtual) {
		x86.SHLL(operand.U8(5), factor.As32())
		for i, nibbles := range [][]reg.Register{low, high} {
			x86.VBROADCASTI128(operand.Mem{Base: a.table, Index: factor, Scale: 1, Disp: 16 * i}, table)
			for n, sum := range sums {
				x86.VPSHUFB(nibbles[n], table, product)
				v.xor(product, sum, sum)
			}
		}
	}
}

// A bank hands out vector registers in order. avo's allocator cannot fill them all.
type bank []reg.Register

func (v variant) bank() *bank {
	var b bank
	for _, r := range reg.Vector.Registers() {
		if int(r.Size()) == v.vector && int(r.PhysicalIndex()) < v.vector/2 {
			b = append(b, r)
		}
	}
	return &b
}

func (b *bank) take(count int) []reg.Register {
	taken := (*b)[:count]
	*b = (*b)[count:]
	return taken
}

func (v variant) xor(x, y, to reg.Register) {
	if v.vector == 64 {
		x86.VPXORQ(x, y, to)
	} else {
		x86.VPXOR(x, y, to)
	}
}
