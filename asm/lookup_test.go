package asm

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/lookup"
)

func TestLookupAgainstSingleBytes(t *testing.T) {
	const maxSize, maxCount, maxGap = 13, 3, 5
	random := rand.NewChaCha8([32]byte{1})
	dsts, allRows, tables := guard.Pages(t, maxCount*(lookup.MaxWidth+maxGap)), guard.Pages(t, maxCount*maxSize), guard.Pages(t, maxSize*lookup.EntriesPerByte*lookup.MaxWidth)
	random.Read(tables)
	for _, k := range Kernels() {
		for width := 1; width <= lookup.MaxWidth; width *= 2 {
			sum := lookup.KernelFor(k.Name(), width)
			for trial := range 2 * maxSize * maxCount {
				size, count, stride := 1+trial/2%maxSize, 1+trial/2/maxSize, width+trial%maxGap
				atEdge := func(pages []byte, n int) []byte { return pages[trial%2*(len(pages)-n):][:n] }
				dst, rows, table := atEdge(dsts, (count-1)*stride+width), atEdge(allRows, count*size), atEdge(tables, size*lookup.EntriesPerByte*width)
				random.Read(dst)
				random.Read(rows)
				want := slices.Clone(dst)
				for r := range count {
					clear(want[r*stride:][:width])
					for nibble := range 2 * size {
						value := int(rows[r*size+nibble/2] >> (4 - nibble%2*4) & 15)
						for j := range width {
							want[r*stride+j] ^= table[(16*nibble+value)*width+j]
						}
					}
				}
				if sum(dst, stride, rows, count, table); !bytes.Equal(dst, want) {
					t.Fatalf("%s, %d rows of %d bytes, entries of %d: got %x, want %x", k.Name(), count, size, width, dst, want)
				}
			}
		}
	}
}

func TestLookupRefusesShortBuffers(t *testing.T) {
	const width, size = 64, 2
	for _, k := range Kernels() {
		sum, table := lookup.KernelFor(k.Name(), width), Aligned(size*lookup.EntriesPerByte*width)
		dst, rows := make([]byte, 2*width), make([]byte, 2*size)
		for name, call := range map[string]func(){
			"short dst":       func() { sum(dst[1:], width, rows, 2, table) },
			"short rows":      func() { sum(dst, width, rows[1:], 2, table) },
			"no table":        func() { sum(dst, width, rows, 2, nil) },
			"negative count":  func() { sum(dst, width, rows, -1, table) },
			"negative stride": func() { sum(dst, -width, rows, 2, table) },
		} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s: %s was accepted", k.Name(), name)
					}
				}()
				call()
			}()
		}
	}
}
