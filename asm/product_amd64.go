//go:build !purego

package asm

func (k Kernel) productKernel() productKernel {
	switch k {
	case Kernel{avx512, true}:
		return productKernel{vector: 64, outputs: 10}
	case Kernel{avx2, true}:
		return productKernel{vector: 32, outputs: 6}
	case Kernel{avx512, false}, Kernel{avx2, false}:
		return productKernel{vector: 32, outputs: 4}
	}
	return productKernel{}
}

// product calls its kernels by name, so that the arguments can stay on the caller's stack.
func (k Kernel) product(out, in [][]byte, factors *byte, stride, from, to int, add, cold bool) {
	switch k {
	case Kernel{avx512, true}:
		productAVX512GFNI(out, in, factors, stride, from, to, add, cold)
	case Kernel{avx2, true}:
		productAVX2GFNI(out, in, factors, stride, from, to, add, cold)
	default:
		productAVX2(out, in, factors, stride, from, to, add, cold)
	}
}
