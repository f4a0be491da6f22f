// Package jit compiles straight lines of vector instructions to machine code for
// amd64, and runs them. It knows nothing of codes.
//
// The stages, a file each:
//
//	builder.go   a [Builder] collects loops of instructions on virtual registers
//	allocate.go  they get the CPU's registers, and slots in memory for what does not fit
//	encode.go    each becomes bytes, by the table in ops.go and the formats in x86.go
//	code.go      the bytes become executable [Code], which checks its buffers at each call
//	deferred.go  a [Deferred] does all that once interpreting has cost as much
//
// A [Listing] holds the instructions before or after allocation. On any CPU it can be
// printed, and evaluated in plain Go (evaluate.go).
//
// Machine code is made on linux/amd64 only, and not under the purego tag or with
// LDPC_JIT=off in the environment. So every caller needs an interpreter too.
package jit
