// Package bitstring copies bits that do not start on a byte. Bit 0 is the most
// significant bit of the first byte.
package bitstring

import "encoding/binary"

// Copy copies n bits from bit from of src to bit to of dst, and leaves the other bits
// of dst as they are. It touches only the bytes that hold those bits, which must not overlap.
func Copy(dst []byte, to int, src []byte, from, n int) {
	if head := min(n, -to&7); head > 0 {
		copyWithinByte(dst, to, src, from, head)
		to, from, n = to+head, from+head, n-head
	}
	copyBytes(dst[to/8:][:n/8], src[from/8:], uint(from%8))
	if tail := n % 8; tail > 0 {
		copyWithinByte(dst, to+n-tail, src, from+n-tail, tail)
	}
}

// copyBytes fills dst with the bits of src that follow its first skip, fewer than 8.
func copyBytes(dst, src []byte, skip uint) {
	if skip == 0 {
		copy(dst, src)
		return
	}
	for ; len(dst) >= 8; dst, src = dst[8:], src[8:] {
		binary.BigEndian.PutUint64(dst, binary.BigEndian.Uint64(src)<<skip|uint64(src[8]>>(8-skip)))
	}
	for i := range dst {
		dst[i] = src[i]<<skip | src[i+1]>>(8-skip)
	}
}

// copyWithinByte is Copy for bits that all land in one byte of dst.
func copyWithinByte(dst []byte, to int, src []byte, from, n int) {
	bits := src[from/8] << (from % 8)
	if from%8+n > 8 {
		bits |= src[from/8+1] >> (8 - from%8)
	}
	mask := ^byte(0xff>>n) >> (to % 8)
	dst[to/8] = dst[to/8]&^mask | bits>>(to%8)&mask
}
