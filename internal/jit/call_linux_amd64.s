//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The code returns straight to the caller, and uses no stack. encode.go says what each
// register is for.
TEXT ·call(SB), NOSPLIT, $0-16
	MOVQ code+0(FP), AX
	MOVQ f+8(FP), CX
	MOVQ frame_buffers+0(CX), DI
	MOVQ frame_buffers+8(CX), R8
	MOVQ frame_buffers+16(CX), R10
	MOVQ frame_buffers+24(CX), R11
	MOVQ frame_constants(CX), BX
	MOVQ frame_spills(CX), R9
	MOVQ frame_carried(CX), R13
	MOVQ frame_now(CX), SI
	MOVQ frame_end(CX), R12
	JMP  AX
