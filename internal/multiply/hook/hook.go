// Package hook carries functions from package asm to package multiply.
package hook

// Funcs holds them, for K = asm.Kernel. Package multiply documents them.
type Funcs[K any] struct {
	UsesGFNI    func(k K) bool
	WithoutGFNI func(k K) K
	Shards      func(k K, out, in [][]byte, factors []byte)
}

// Asm is a Funcs[asm.Kernel], which package asm sets. That type cannot be named here, since
// asm imports this package.
var Asm any
