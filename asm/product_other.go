//go:build purego || !amd64

package asm

func (Kernel) productKernel() productKernel { return productKernel{} }

func (Kernel) product(out, in [][]byte, factors *byte, stride, from, to int, add, cold bool) {
	panic("asm: this platform has no kernel for products")
}
