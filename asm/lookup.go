package asm

import (
	"encoding/binary"
	"unsafe"

	"github.com/ldpc/ldpc/internal/lookup"
)

//go:generate go run -C _gen ./lookup -out ../lookup_amd64.s -pkg asm

func init() { lookup.KernelFor = lookupKernel }

// A lookupFunc is a [lookup.Kernel] for rows of size bytes that checks nothing.
// Both size and count are at least 1.
type lookupFunc func(dst, rows, table []byte, stride, size, count int)

func lookupKernel(name string, width int) lookup.Kernel {
	k, err := Choose(name)
	if err != nil || width < 1 || width > lookup.MaxWidth || width&(width-1) != 0 {
		panic("asm: there is no such lookup kernel")
	}
	run, shift := k.vectorLookup(width), log2(width*lookup.EntriesPerByte)
	if run == nil {
		run = portableLookup(width)
	}
	return func(dst []byte, stride int, rows []byte, count int, table []byte) {
		size := len(table) >> shift
		if count == 0 {
			return
		}
		if size == 0 || count < 0 || count > len(rows) || stride < width ||
			uint64(count)*uint64(size) > uint64(len(rows)) ||
			uint64(count-1)*uint64(stride)+uint64(width) > uint64(len(dst)) {
			panic("asm: the buffers of a lookup are too short")
		}
		if raceEnabled {
			raceRead(rows[:count*size])
			for r := range count {
				raceWrite(dst[r*stride:][:width])
			}
		}
		run(dst, rows, table, stride, size, count)
	}
}

func portableLookup(width int) lookupFunc {
	sum := map[int]func(dst, row, table []byte){8: sumEntries8, 16: sumEntries16, 32: sumEntries32, 64: sumEntries64}[width]
	if sum == nil {
		sum = sumEntryBytes
	}
	return func(dst, rows, table []byte, stride, size, count int) {
		for r := range count {
			sum(dst[r*stride:][:width], rows[r*size:][:size], table)
		}
	}
}

func sumEntryBytes(dst, row, table []byte) {
	for j := range dst {
		var sum byte
		for i, b := range row {
			sum ^= table[(32*i+int(b>>4))*len(dst)+j] ^ table[(32*i+16+int(b&15))*len(dst)+j]
		}
		dst[j] = sum
	}
}

// The next four differ only in how many words they sum. Each word has a variable
// of its own, since the compiler keeps no array in registers.

func sumEntries8(dst, row, table []byte) {
	var s uint64
	groups := entryGroups[[1]uint64](table)[:len(row)]
	for i, b := range row {
		s ^= groups[i][0][b>>4][0] ^ groups[i][1][b&15][0]
	}
	putWords(dst, s)
}

func sumEntries16(dst, row, table []byte) {
	var s0, s1 uint64
	groups := entryGroups[[2]uint64](table)[:len(row)]
	for i, b := range row {
		x, y := &groups[i][0][b>>4], &groups[i][1][b&15]
		s0, s1 = s0^x[0]^y[0], s1^x[1]^y[1]
	}
	putWords(dst, s0, s1)
}

func sumEntries32(dst, row, table []byte) {
	var s0, s1, s2, s3 uint64
	groups := entryGroups[[4]uint64](table)[:len(row)]
	for i, b := range row {
		x, y := &groups[i][0][b>>4], &groups[i][1][b&15]
		s0, s1, s2, s3 = s0^x[0]^y[0], s1^x[1]^y[1], s2^x[2]^y[2], s3^x[3]^y[3]
	}
	putWords(dst, s0, s1, s2, s3)
}

// sumEntries64 takes the high nibbles and then the low ones. Both in one loop would
// need more registers than amd64 has.
func sumEntries64(dst, row, table []byte) {
	var s0, s1, s2, s3, s4, s5, s6, s7 uint64
	groups := entryGroups[[8]uint64](table)[:len(row)]
	for i, b := range row {
		x := &groups[i][0][b>>4]
		s0, s1, s2, s3, s4, s5, s6, s7 = s0^x[0], s1^x[1], s2^x[2], s3^x[3], s4^x[4], s5^x[5], s6^x[6], s7^x[7]
	}
	for i, b := range row {
		x := &groups[i][1][b&15]
		s0, s1, s2, s3, s4, s5, s6, s7 = s0^x[0], s1^x[1], s2^x[2], s3^x[3], s4^x[4], s5^x[5], s6^x[6], s7^x[7]
	}
	putWords(dst, s0, s1, s2, s3, s4, s5, s6, s7)
}

// entryGroups views a table as the entries for the two nibbles of each byte of a row.
func entryGroups[Entry [1]uint64 | [2]uint64 | [4]uint64 | [8]uint64](table []byte) [][2][16]Entry {
	group := (*[2][16]Entry)(unsafe.Pointer(unsafe.SliceData(table)))
	return unsafe.Slice(group, len(table)/int(unsafe.Sizeof(*group)))
}

func putWords(dst []byte, words ...uint64) {
	for i, word := range words {
		binary.NativeEndian.PutUint64(dst[8*i:], word)
	}
}
