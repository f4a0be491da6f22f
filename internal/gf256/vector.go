package gf256

// Vector instructions multiply by a constant c through one of these tables, which must
// not be changed.
var (
	// NibbleProducts[c] holds c·x for x from 0 to 15, and then c·16x. A byte shuffle looks
	// the two halves of a byte up in it.
	NibbleProducts [256][32]byte

	// BitMatrices[c] is the multiplication by c as GF2P8AFFINEQB takes it: byte 7−i marks
	// the bits of x whose sum is bit i of c·x.
	BitMatrices [256]uint64
)

func init() {
	for c := range 256 {
		for x := range byte(16) {
			NibbleProducts[c][x], NibbleProducts[c][16+x] = Mul(byte(c), x), Mul(byte(c), x<<4)
		}
		for j := range 8 {
			product := Mul(byte(c), 1<<j)
			for i := range 8 {
				BitMatrices[c] |= uint64(product>>i&1) << (8*(7-i) + j)
			}
		}
	}
}
