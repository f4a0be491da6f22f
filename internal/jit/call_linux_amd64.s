//go:build !purego

#include "funcdata.h"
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

// Its frame is stackSpills, 64 bytes to align them, and the arguments of call.
TEXT ·callOnStack(SB), 0, $4176-16
	NO_LOCAL_POINTERS
	MOVQ code+0(FP), AX
	MOVQ f+8(FP), CX
	MOVQ AX, 0(SP)
	MOVQ CX, 8(SP)
	LEAQ 79(SP), AX
	ANDQ $-64, AX
	MOVQ AX, frame_spills(CX)
	CALL ·call(SB)
	MOVQ f+8(FP), CX
	MOVQ $0, frame_spills(CX)
	RET
