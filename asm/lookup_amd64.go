//go:build !purego

package asm

// vectorLookup returns nil where the portable function is to be used.
func (k Kernel) vectorLookup(width int) lookupFunc {
	switch {
	case k.isa == avx512 && width == 64:
		return lookup64AVX512
	case k.isa != avx512 && k.isa != avx2:
		return nil
	}
	return map[int]lookupFunc{16: lookup16AVX2, 32: lookup32AVX2, 64: lookup64AVX2}[width]
}

//go:noescape
func lookup16AVX2(dst, rows, table []byte, stride, size, count int)

//go:noescape
func lookup32AVX2(dst, rows, table []byte, stride, size, count int)

//go:noescape
func lookup64AVX2(dst, rows, table []byte, stride, size, count int)

//go:noescape
func lookup64AVX512(dst, rows, table []byte, stride, size, count int)
