// Package gf256 is arithmetic in the field of 256 elements. A byte is a
// polynomial over GF(2) whose coefficient of xⁱ is bit i, and products are taken
// modulo x⁸ + x⁴ + x³ + x² + 1, as in reedsolomon. Addition is XOR.
package gf256

// modulus is the field's polynomial. Stored parity depends on it.
const modulus = 0x11d

// The byte 2 generates all nonzero elements: power[i] is 2ⁱ, and log undoes that.
// The logarithm of zero is so large that any sum with it lands among zeros in
// power, which spares Mul a branch.
var power, log = func() (power [1024]byte, log [256]uint16) {
	x := 1
	for i := range 255 {
		power[i], power[i+255], log[x] = byte(x), byte(x), uint16(i)
		if x <<= 1; x > 255 {
			x ^= modulus
		}
	}
	log[0] = 510
	return power, log
}()

// Mul returns a·b.
func Mul(a, b byte) byte { return power[(log[a]+log[b])%1024] }

// Div returns a/b, for b ≠ 0.
func Div(a, b byte) byte { return power[(log[a]+255-log[b])%1024] }

// Inv returns 1/a, for a ≠ 0.
func Inv(a byte) byte { return Div(1, a) }

// Log returns the i from 0 to 254 for which 2ⁱ = a, for a ≠ 0.
func Log(a byte) int { return int(log[a]) }

// Exp returns 2ⁱ, for i ≥ 0.
func Exp(i int) byte { return power[uint(i)%255] }
