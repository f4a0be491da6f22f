//go:build !purego

package asm

func (k Kernel) productKernel() productKernel {
	switch {
	case k.isa == avx512 && k.gfni:
		return productKernel{vector: 64, outputs: 10}
	case k.isa == avx512:
		return productKernel{vector: 64, outputs: 8}
	case k.isa == avx2 && k.gfni:
		return productKernel{vector: 32, outputs: 6}
	case k.isa == avx2:
		return productKernel{vector: 32, outputs: 4}
	}
	return productKernel{}
}

// product calls its kernels by name, so that the arguments can stay on the caller's stack.
func (k Kernel) product(out, in [][]byte, factors *byte, stride, from, to int, add bool) {
	switch k {
	case Kernel{avx512, true}:
		productAVX512GFNI(out, in, factors, stride, from, to, add)
	case Kernel{avx512, false}:
		productAVX512(out, in, factors, stride, from, to, add)
	case Kernel{avx2, true}:
		productAVX2GFNI(out, in, factors, stride, from, to, add)
	default:
		productAVX2(out, in, factors, stride, from, to, add)
	}
}
