// Package lookup describes the kernels that multiply packed rows by a tabulated
// matrix over GF(2). Package asm implements them, and hands them over through
// [KernelFor] so that they stay out of its public interface.
package lookup

// MaxWidth is the most bytes that an entry can have. A width is a power of two.
const MaxWidth = 64

// EntriesPerByte is the number of entries that a table has for each byte of a row:
// 16 for the values of its high four bits, and then 16 for those of its low four.
const EntriesPerByte = 32

// A Kernel sums, for each of count rows, the entries of table that the row's
// nibbles select, and stores the sum at dst[r*stride:]. The rows lie back to back.
// The table must start on a multiple of 8 bytes. A Kernel panics, as indexing does,
// if a slice is too short.
//
// It cannot be preempted, so one call should not take more than some thousands of bytes of rows.
type Kernel func(dst []byte, stride int, rows []byte, count int, table []byte)

// KernelFor returns the Kernel for entries of width bytes, on the instruction set
// of the asm.Kernel with that name. Package asm sets it.
var KernelFor func(name string, width int) Kernel
