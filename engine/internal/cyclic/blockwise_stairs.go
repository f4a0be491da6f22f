package cyclic

import "github.com/ldpc/ldpc/internal/jit"

// A staircase does the work of an accumulator on blocks in vectors.
//
// With the partial sums and the carry of stairs.go, the parity is a matrix of q rows
// that is read column by column. Column t starts at bit t×q, which need not start a
// byte. So it is first moved up until it does, with the top of the next column coming
// in below. Then every eight rows are transposed into one row of bytes, and those bytes
// are put in order.
type staircase struct {
	*blockwise
	bytes *byteMatrix
}

// maxStairRows is as many as leave a column in one vector.
const maxStairRows = 8 * vectorBytes

func (b *blockwise) newStaircase() *staircase {
	s := &staircase{blockwise: b}
	groups := bytesOf(len(b.accumulated))
	row := s.skewed(s.rows())
	transposed := make([][]jit.Reg, groups)
	for g := range transposed {
		transposed[g] = s.transpose(row, 8*g)
	}
	s.bytes = newByteMatrix(b.Builder, groups, func(g, t int) (jit.Reg, byte) {
		return transposed[g][t/vectorBytes], byte(t % vectorBytes)
	})
	return s
}

// A rowFunc returns a row of a matrix of bits, spread out.
type rowFunc func(r int) jit.Reg

// rows returns the matrix of the parity. Past its last row, each column goes on as the
// next one, and the last column with unspecified bits.
func (s *staircase) rows() rowFunc {
	q := len(s.accumulated)
	partial := make([]jit.Reg, q)
	for r, value := range s.accumulated {
		if partial[r] = s.vector(value).reg; r > 0 {
			partial[r] = s.Sum(partial[r], partial[r-1])
		}
	}
	carry := s.carry(partial[q-1])
	var row rowFunc
	row = remembered(func(r int) jit.Reg {
		if r < q {
			return s.Sum(partial[r], carry)
		}
		return s.window(blockVector{reg: row(r % q)}, startsFrom(r/q), vectorBytes)
	})
	return row
}

// carry returns for each bit of a block the XOR of those before it.
func (s *staircase) carry(block jit.Reg) jit.Reg {
	block = s.Op(jit.And, block, s.Splat(^uint64(0)>>(64-spreadBits)<<(64-spreadBits)))
	carry := block // Each round doubles the number of bits that each bit is the XOR of.
	for reach := 1; reach < 64; reach *= 2 {
		carry = s.Sum(carry, s.OpN(jit.ShiftRight, byte(reach), carry))
	}
	// The bits below a word's own now all hold its total. The same rounds add those up.
	for reach := 1; reach < vectorBytes/8; reach *= 2 {
		var totals, inRange [vectorBytes]byte
		for i := 8 * reach; i < vectorBytes; i++ {
			totals[i], inRange[i] = byte(i&^7-8*reach), 0xff
		}
		const xorMasked = 0b0111_1000 // a ^ b&c
		carry = s.OpN(jit.Logic, xorMasked, carry, s.Op(jit.Permute, s.Const(totals[:]), carry), s.Const(inRange[:]))
	}
	return s.Sum(carry, block)
}

// skewed moves each column t up by −t×q mod 8 rows, in steps of 4, 2 and 1.
func (s *staircase) skewed(row rowFunc) rowFunc {
	q := len(s.accumulated)
	for step := 4; step > 0; step /= 2 {
		var columns uint64 // that take this step; they repeat with each byte
		for t := range 64 {
			if -t*q&step != 0 {
				columns |= 1 << (63 - t)
			}
		}
		if before := row; columns != 0 {
			row = remembered(func(r int) jit.Reg { return s.choose(s.Splat(columns), before(r+step), before(r)) })
		}
	}
	return row
}

// transpose returns vectors with a byte for each column, of the eight rows from first on.
func (s *staircase) transpose(row rowFunc, first int) (vectors []jit.Reg) {
	var rows [8]blockVector
	for i := range rows {
		rows[i].reg = row(first + i)
	}
	m := newByteMatrix(s.Builder, len(rows), func(i, column int) (jit.Reg, byte) { return rows[i].reg, rows[i].place(column) })
	// A word now holds a matrix of 8×8 bits. Its products with the unit vectors are its columns.
	units := s.Splat(0x0102040810204080)
	for column := 0; column < bytesOf(s.size); column += m.columns() {
		vectors = append(vectors, s.Op(jit.Affine, units, m.interleaved(column, func(int) int { return len(rows) })))
	}
	return vectors
}

// firstByte returns the first byte of the parity that starts in column t or later.
func (s *staircase) firstByte(t int) int { return bytesOf(min(t, s.size) * len(s.accumulated)) }

// split replaces the stairs in some spans by their parts. Each of those is a vector, and
// is numbered as a value after all others.
func (s *staircase) split(spans []span) (split []span) {
	var parts []span
	for t, columns := 0, s.bytes.columns(); t < s.size; t += columns {
		bytes := s.firstByte(t+columns) - s.firstByte(t)
		parts = append(parts, span{int32(len(s.sums) + len(parts)), 0, 8 * bytes})
	}
	for _, whole := range spans {
		if whole.block == stairs {
			split = append(split, cut(parts, whole.from, whole.bits)...)
		} else {
			split = append(split, whole)
		}
	}
	return split
}

func (s *staircase) part(value int32) blockVector {
	height := func(t int) int { return s.firstByte(t+1) - s.firstByte(t) }
	return blockVector{s.bytes.interleaved((int(value)-len(s.sums))*s.bytes.columns(), height), true}
}
