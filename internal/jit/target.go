package jit

// Features are instruction set extensions. AVX2 is taken for granted.
type Features uint8

const (
	AVX512 Features = 1 << iota // F, BW and VL: 32 registers, masks and three-input logic
	GFNI
	VBMI
	VBMI2
)

// A Target is what code is made for.
type Target struct {
	Width    int // of a vector, in bytes: 32, or with AVX512 also 64
	Features Features
}

// Has reports whether t has all of those features.
func (t Target) Has(f Features) bool { return t.Features&f == f }

func (t Target) registers() int {
	if t.Has(AVX512) {
		return 32
	}
	return 16
}

// TargetOf returns the widest target on this CPU that keeps to the instruction set of
// the kernel of that name. It reports false if no code can be made for that kernel.
func TargetOf(kernel string) (Target, bool) {
	switch {
	case !Enabled():
	case kernel == "avx512" && here&AVX512 != 0:
		return Target{64, here}, true
	case kernel == "avx2":
		return Target{32, here & GFNI}, true
	}
	return Target{}, false
}
