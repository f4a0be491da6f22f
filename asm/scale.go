package asm

import (
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"math/bits"
	"sync"
	"unsafe"

	"github.com/ldpc/ldpc/internal/gf256"
)

// The kernels multiply by a scale c through one of three tables.
var (
	// The assembly reads these two by name.
	nibbleProducts, bitMatrices = gf256.NibbleProducts, gf256.BitMatrices

	// products()[c][x] is c·x. Only portable code needs these 64 KiB.
	products = sync.OnceValue(func() *[256][256]byte {
		table := new([256][256]byte)
		for c, halves := range nibbleProducts {
			for x := range table[c] {
				table[c][x] = halves[x&15] ^ halves[16+x>>4]
			}
		}
		return table
	})
)

// The size of a row that assembly adds is a positive multiple of rowUnit.
const rowUnit = 32

// Assembly cannot be preempted, so one call takes at most this many rows and bytes.
const mostRows, mostBytes = 512, 4096

// AddScaled sets dst[i] ^= scale·src[i] for each byte of dst. Products are those of
// GF(256) with the polynomial x⁸ + x⁴ + x³ + x² + 1, as in reedsolomon. It is fastest
// on a multiple of 32 bytes.
//
// It panics if src is shorter than dst. They may start at the same byte, but must
// not overlap otherwise.
func (k Kernel) AddScaled(dst, src []byte, scale byte) {
	scales := []byte{scale}
	if size := len(dst); size > 0 && size <= min(len(src), mostBytes) && size%rowUnit == 0 && !raceEnabled {
		k.addRows(&dst[0], &src[0], size, 0, scales) // on short rows, the general case takes longer than this
	} else {
		k.AddScaledRows(dst, src, 0, scales)
	}
}

// Scale multiplies each byte of dst by scale, in the field of [Kernel.AddScaled].
func (k Kernel) Scale(dst []byte, scale byte) { k.AddScaled(dst, dst, scale^1) }

// AddScaledRows has the effect of AddScaled(dst, rows[i*stride:], scales[i]) for
// each i, and is several times as fast on short rows. It panics if stride is
// negative or the last row ends beyond rows. No row may overlap dst.
func (k Kernel) AddScaledRows(dst, rows []byte, stride int, scales []byte) {
	if len(dst) == 0 || len(scales) == 0 {
		return
	}
	if !holdsRow(rows, stride, len(scales)-1, len(dst)) {
		panic(fmt.Sprintf("asm: %d bytes do not hold %d rows of %d, %d apart", len(rows), len(scales), len(dst), stride))
	}
	if raceEnabled {
		for i := range scales {
			raceRead(rows[i*stride:][:len(dst)])
		}
		raceWrite(dst)
	}
	whole := len(dst) &^ (rowUnit - 1)
	if whole < len(dst) {
		addRowsGeneric(&dst[whole], &rows[whole], len(dst)-whole, stride, scales)
	}
	for at := 0; at < whole; at += mostBytes {
		for first := 0; first < len(scales); first += mostRows {
			k.addRows(&dst[at], &rows[first*stride+at], min(whole-at, mostBytes), stride, scales[first:min(first+mostRows, len(scales))])
		}
	}
}

// AddToRows has the effect of AddScaled(rows[which[i]*stride:][:len(src)], src, scales[i])
// for each i, but reads src once and fetches the rows side by side. A scale of 1 costs
// only an XOR.
//
// It panics unless there is a scale for each of which, and those rows lie within rows.
// They must not overlap src, nor each other in part.
func (k Kernel) AddToRows(rows []byte, stride int, which []int32, src, scales []byte) {
	if len(scales) != len(which) {
		panic(fmt.Sprintf("asm: %d scales for %d rows", len(scales), len(which)))
	}
	var last uint32 // a negative number counts as the largest
	for _, i := range which {
		last = max(last, uint32(i))
	}
	if i := int32(last); len(which) > 0 && (i < 0 || !holdsRow(rows, stride, int(i), len(src))) {
		panic(fmt.Sprintf("asm: %d bytes do not hold row %d, if rows of %d are %d apart", len(rows), i, len(src), stride))
	}
	if raceEnabled {
		for _, i := range which {
			raceWrite(rows[int(i)*stride:][:len(src)])
		}
	}
	raceRead(src)
	whole := len(src) &^ (rowUnit - 1)
	for at := 0; at < whole; at += mostBytes {
		for first := 0; first < len(which); first += mostRows {
			k.addToRows(&rows[at], stride, &which[first], &src[at], min(whole-at, mostBytes), scales[first:min(first+mostRows, len(scales))])
		}
	}
	if whole < len(src) {
		for n, i := range which {
			addRowsGeneric(&rows[int(i)*stride+whole], &src[whole], len(src)-whole, 0, scales[n:n+1])
		}
	}
}

// holdsRow reports whether rows has size bytes from i×stride on.
func holdsRow(rows []byte, stride, i, size int) bool {
	high, start := bits.Mul(uint(stride), uint(i))
	return stride >= 0 && len(rows) >= size && high == 0 && start <= uint(len(rows)-size)
}

// addToRowsGeneric adds scales[i]·(the size bytes at src) to those at rows + which[i]×stride, for each i.
func (k Kernel) addToRowsGeneric(rows *byte, stride int, which *int32, src *byte, size int, scales []byte) {
	for n, i := range unsafe.Slice(which, len(scales)) {
		row := (*byte)(unsafe.Add(unsafe.Pointer(rows), int(i)*stride))
		if dst := unsafe.Slice(row, size); scales[n] == 1 {
			subtle.XORBytes(dst, dst, unsafe.Slice(src, size))
		} else {
			k.addRows(row, src, size, 0, scales[n:n+1])
		}
	}
}

// addRowsGeneric adds scales[i]·(the size bytes at rows + i×stride) to dst, for each i.
func addRowsGeneric(dst, rows *byte, size, stride int, scales []byte) {
	out, table := unsafe.Slice(dst, size), products()
	for i, scale := range scales {
		row, times := unsafe.Slice((*byte)(unsafe.Add(unsafe.Pointer(rows), i*stride)), size), &table[scale]
		at := 0
		for ; at+8 <= size; at += 8 {
			sum := binary.NativeEndian.Uint64(out[at:]) ^ scaleWord(times, binary.NativeEndian.Uint64(row[at:]))
			binary.NativeEndian.PutUint64(out[at:], sum)
		}
		for ; at < size; at++ {
			out[at] ^= times[row[at]]
		}
	}
}

// scaleWord looks up each byte of x.
func scaleWord(times *[256]byte, x uint64) uint64 {
	return uint64(times[byte(x)]) | uint64(times[byte(x>>8)])<<8 | uint64(times[byte(x>>16)])<<16 | uint64(times[byte(x>>24)])<<24 |
		uint64(times[byte(x>>32)])<<32 | uint64(times[byte(x>>40)])<<40 | uint64(times[byte(x>>48)])<<48 | uint64(times[x>>56])<<56
}
