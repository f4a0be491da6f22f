// Package multiply has what the engine needs of a kernel's arithmetic in GF(256). Package asm
// implements it, and hands it over through package hook to keep it out of its public interface.
package multiply

import (
	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/multiply/hook"
)

var funcs = hook.Asm.(hook.Funcs[asm.Kernel])

// UsesGFNI reports whether k multiplies with the GFNI instructions.
func UsesGFNI(k asm.Kernel) bool { return funcs.UsesGFNI(k) }

// WithoutGFNI returns k as it is on a CPU that lacks GFNI.
func WithoutGFNI(k asm.Kernel) asm.Kernel { return funcs.WithoutGFNI(k) }

// Shards sets each out[i] to the sum of factors[j·len(out)+i]·in[j]. It needs no preparation,
// so it suits a matrix that is used once. It is fast only with AVX2, and from 64 bytes on.
//
// It panics unless there are len(in)·len(out) factors and all slices of in and out have
// one length. No output may overlap an input or another output.
func Shards(k asm.Kernel, out, in [][]byte, factors []byte) { funcs.Shards(k, out, in, factors) }
