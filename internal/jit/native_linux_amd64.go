//go:build !purego

package jit

import (
	"errors"
	"fmt"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
	"golang.org/x/sys/unix"
)

// A feature counts if both cpuid and x/sys/cpu report it. The latter obeys
// GODEBUG=cpu.avx2=off and the like, but knows of GFNI only beside AVX-512.
var (
	supported = cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2) && cpu.X86.HasAVX && cpu.X86.HasAVX2

	here = feature(AVX512, cpu.X86.HasAVX512 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL,
		cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512VL) |
		feature(GFNI, cpu.X86.HasAVX512GFNI || !cpu.X86.HasAVX512, cpuid.GFNI) |
		feature(VBMI, cpu.X86.HasAVX512VBMI, cpuid.AVX512VBMI) |
		feature(VBMI2, cpu.X86.HasAVX512VBMI2, cpuid.AVX512VBMI2)
)

func feature(f Features, allowed bool, ids ...cpuid.FeatureID) Features {
	if allowed && cpuid.CPU.Supports(ids...) {
		return f
	}
	return 0
}

// mapCode returns a copy of code in memory that is first writable and then executable,
// but never both.
func mapCode(code []byte) ([]byte, error) {
	text, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("jit: mapping memory: %w", err)
	}
	copy(text, code)
	if err := unix.Mprotect(text, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		if !errors.Is(err, unix.ENOMEM) { // a policy, such as SELinux's or systemd's: do not ask again
			denied.Store(true)
		}
		return nil, errors.Join(fmt.Errorf("jit: making memory executable: %w", err), unmapCode(text))
	}
	return text, nil
}

func unmapCode(text []byte) error { return unix.Munmap(text) }

// call loads the registers from f, and jumps to the code.
//
//go:noescape
func call(code *byte, f *frame)

// callOnStack is call with up to stackSpills bytes of spills in its own stack frame.
//
//go:noescape
func callOnStack(code *byte, f *frame)
