// Package tabulated encodes packed messages with the generator matrix, tabulated.
//
// A table holds, for every four bits of the message, the 16 sums of their rows of that
// matrix, so the parity is the sum of one entry for each nibble. That is quadratic in
// the length of the code, but unlike slicing it pays nothing for unused lanes.
//
// Only the bits that cannot be copied from the message are tabulated. They are summed
// side by side at the end of the codeword, in strips no wider than a cache line, each
// with its own table. Then merge.go puts them and the message bits in their places.
package tabulated

import (
	"math/bits"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/lookup"
)

// MaxBytes is the most memory that the tables of one code may take.
const MaxBytes = 4 << 20

// minWidth is that of the narrowest vector kernel. Only a shorter codeword has narrower strips.
const minWidth = 16

// A plan says how a code would be tabulated.
type plan struct {
	Code
	kernel                      asm.Kernel
	messageBytes, codewordBytes int

	merger
	strips []strip
}

// A strip is the bytes of a codeword that one table gives. It may overlap the next.
type strip struct{ start, width int }

// newPlan returns nil if the message or the codeword is empty, or the tables would be too large.
func newPlan(kernel asm.Kernel, code Code) *plan {
	message, sent := code.Message, code.Sent
	p := &plan{Code: code, kernel: kernel, messageBytes: (len(message) + 7) / 8, codewordBytes: (len(sent) + 7) / 8}
	if len(message) == 0 || len(sent) == 0 {
		return nil
	}
	p.merger = newMerger(code)
	p.strips = cut(p.codewordBytes-(len(p.summed)+7)/8, p.codewordBytes)
	if !fits(p.messageBytes, p.width()) {
		return nil
	}
	return p
}

// fits reports whether tables may have that many bytes in an entry, all strips together.
func fits(messageBytes, width int) bool {
	return int64(messageBytes)*int64(width) <= MaxBytes/lookup.EntriesPerByte
}

// MayFit is false if the lengths of a code alone show that its tables would be too large.
func MayFit(messageBits, sentBits int) bool {
	return fits(messageBits/8, max((sentBits-messageBits)/8, minWidth))
}

// cut covers the bytes of a codeword from start on with strips.
func cut(start, size int) (strips []strip) {
	widest := min(lookup.MaxWidth, 1<<(bits.Len(uint(size))-1))
	for start < size {
		width := min(widest, max(minWidth, 1<<bits.Len(uint(size-start-1))))
		strips = append(strips, strip{min(start, size-width), width})
		start += width
	}
	return strips
}

func (p *plan) width() (width int) {
	for _, s := range p.strips {
		width += s.width
	}
	return width
}

// bytes returns the memory that the tables take.
func (p *plan) bytes() int { return p.messageBytes * lookup.EntriesPerByte * p.width() }
