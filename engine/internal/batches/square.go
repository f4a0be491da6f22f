package batches

import "github.com/ldpc/ldpc/internal/jit"

// A square of 512 lines by 512 bits is transposed in two passes, since the registers
// cannot hold it. Write the number of a source line as the nine bits s8 … s0, and that
// of a target line as t8 … t0. Bits count from the top of a byte, as in a packed row.
//
//   - A group is the 16 source lines that differ only in s7 and s2 s1 s0. There are 32.
//   - A unit is the 32 target lines that differ only in t8 and t3 … t0. There are 16.
//
// The first pass turns each group into one cell for every unit. The second turns the
// 32 cells of each unit into its lines.
const (
	lineBytes = 64
	groups    = 32
	units     = 16
)

// The immediates with which [jit.Quarters] takes the even quarters of both operands, or the odd.
var everyOtherQuarter = [2]byte{0x88, 0xdd}

// cellsOfGroup is the first pass. It calls line for each source line, with s7 and
// s2 s1 s0, and returns the cells by unit, t7 … t4.
func cellsOfGroup(b *jit.Builder, line func(top, low int) jit.Reg) (cells [units]jit.Reg) {
	// With these bytes as its vector operand, Affine transposes 8×8 bits in each word of its matrix operand.
	picks := b.Splat(0x0102040810204080)
	var halves [2][]jit.Reg
	for top := range halves {
		for low := range 8 {
			halves[top] = append(halves[top], line(top, low))
		}
		halves[top] = interleave(b, halves[top])
		for i, r := range halves[top] {
			halves[top][i] = b.Op(jit.Affine, picks, r)
		}
	}
	for i := range 8 {
		for t7, quarters := range everyOtherQuarter {
			cells[8*t7+i] = b.OpN(jit.Quarters, quarters, halves[0][i], halves[1][i])
		}
	}
	return cells
}

// linesOfUnit is the second pass, for the half of a unit that has that t8. It calls cell
// for each group, with s8 and s6 … s3, and returns the lines by t3 … t0.
func linesOfUnit(b *jit.Builder, t8 int, cell func(top, low int) jit.Reg) []jit.Reg {
	lines := make([]jit.Reg, 16)
	for low := range lines {
		lines[low] = b.OpN(jit.Quarters, everyOtherQuarter[t8], cell(0, low), cell(1, low))
	}
	return interleave(b, lines)
}

// interleave exchanges the number of each vector, out of 8 or 16, with the top bits of a
// byte's place in its quarter. Written one after the other, the two rotate left by one bit in each round.
func interleave(b *jit.Builder, vectors []jit.Reg) []jit.Reg {
	half := len(vectors) / 2
	for round := 1; round < len(vectors); round *= 2 {
		next := make([]jit.Reg, 0, len(vectors))
		for i, first := range vectors[:half] {
			next = append(next, b.Op(jit.UnpackLow8, first, vectors[half+i]), b.Op(jit.UnpackHigh8, first, vectors[half+i]))
		}
		vectors = next
	}
	return vectors
}
