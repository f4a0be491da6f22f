package asm

import (
	"fmt"
	"os"
	"strings"
)

// An isa is an instruction set that there are kernels for.
type isa uint8

const (
	generic isa = iota
	sse2
	avx2
	avx512
	neon
)

var isaNames = [...]string{generic: "generic", sse2: "sse2", avx2: "avx2", avx512: "avx512", neon: "neon"}

// A Kernel runs XOR code and transposes on one instruction set that this CPU
// has. The zero Kernel is the portable one.
type Kernel struct {
	isa  isa
	gfni bool // it multiplies in GF(256) with those instructions
}

func (set isa) kernel() Kernel { return Kernel{set, hasGFNI && (set == avx2 || set == avx512)} }

// Name returns "generic", "sse2", "avx2", "avx512" or "neon".
func (k Kernel) Name() string { return isaNames[k.isa] }

// Kernels returns the kernels that this CPU and build can run, fastest first.
func Kernels() []Kernel {
	kernels := make([]Kernel, len(usable))
	for i, set := range usable {
		kernels[i] = set.kernel()
	}
	return kernels
}

var usable = append(detect(), generic)

// Choose returns the kernel of that name. Given no name, it returns the one
// that LDPC_KERNEL names, or else the fastest.
func Choose(name string) (Kernel, error) {
	source := "kernel"
	if name == "" {
		source, name = "LDPC_KERNEL", os.Getenv("LDPC_KERNEL")
	}
	if name == "" {
		return usable[0].kernel(), nil
	}
	for _, set := range usable {
		if isaNames[set] == name {
			return set.kernel(), nil
		}
	}
	var names []string
	for _, set := range usable {
		names = append(names, isaNames[set])
	}
	return Kernel{}, fmt.Errorf("%s %q is not one that this CPU and build can run; choose from %s", source, name, strings.Join(names, ", "))
}
