// Lookup writes the amd64 kernels that package internal/lookup describes.
package main

import (
	"fmt"
	"math/bits"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A vectorSet is the registers of one size, and the instructions on them.
type vectorSet struct {
	name      string
	bytes     int
	register  func() reg.VecVirtual
	xor, move func(...operand.Op)
}

func main() {
	build.ConstraintExpr("!purego")
	xor := func(ops ...operand.Op) { build.VPXOR(ops[0], ops[1], ops[2]) }
	move := func(ops ...operand.Op) { build.VMOVDQU(ops[0], ops[1]) }
	kernel(16, vectorSet{"AVX2", 16, build.XMM, xor, move})
	kernel(32, vectorSet{"AVX2", 32, build.YMM, xor, move})
	kernel(64, vectorSet{"AVX2", 32, build.YMM, xor, move})
	kernel(64, vectorSet{"AVX512", 64, build.ZMM, build.VPXORQ, build.VMOVDQU64})
	build.Generate()
}

// kernel writes the function for entries of width bytes. It takes four bytes of a row
// in each turn of its loop, and then the last few one by one.
func kernel(width int, set vectorSet) {
	build.TEXT(fmt.Sprintf("lookup%d%s", width, set.name), attr.NOSPLIT, "func(dst, rows, table []byte, stride, size, count int)")
	pointer := func(name string) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(name).Base(), build.GP64())}
	}
	dst, row, count := pointer("dst"), pointer("rows"), build.Load(build.Param("count"), build.GP64())

	build.Label("row")
	table, left := pointer("table"), build.Load(build.Param("size"), build.GP64())
	// High and low nibbles are summed apart, which halves the chain of XORs.
	var sums [2][]reg.VecVirtual
	for half := range sums {
		for range width / set.bytes {
			v := set.register()
			set.xor(v, v, v)
			sums[half] = append(sums[half], v)
		}
	}
	take := func(bytes int) {
		word := build.GP32()
		if bytes == 4 {
			build.MOVL(row, word)
		} else {
			build.MOVBLZX(row, word)
		}
		for nibble := range 2 * bytes {
			// An index is scaled by at most 8, so the rotation does the rest.
			const scale = 8
			shift, index := bits.TrailingZeros(uint(width/scale)), build.GP64()
			build.RORXL(operand.U8((4*(nibble^1)-shift)&31), word, index.As32())
			build.ANDL(operand.U8(15<<shift), index.As32())
			for i, sum := range sums[nibble%2] {
				set.xor(table.Idx(index, scale).Offset(16*nibble*width+i*set.bytes), sum, sum)
			}
		}
		build.ADDQ(operand.U8(bytes), row.Base)
		build.ADDQ(operand.U32(32*bytes*width), table.Base)
	}
	build.SUBQ(operand.U8(4), left)
	build.JLT(operand.LabelRef("rest"))
	build.Label("four")
	take(4)
	build.SUBQ(operand.U8(4), left)
	build.JGE(operand.LabelRef("four"))
	build.Label("rest")
	build.ADDQ(operand.U8(4), left)
	build.JZ(operand.LabelRef("store"))
	build.Label("one")
	take(1)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("one"))

	build.Label("store")
	for i, sum := range sums[0] {
		set.xor(sums[1][i], sum, sum)
		set.move(sum, dst.Offset(i*set.bytes))
	}
	build.ADDQ(build.Load(build.Param("stride"), build.GP64()), dst.Base)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}
