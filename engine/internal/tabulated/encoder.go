package tabulated

import (
	"crypto/subtle"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/bitslice"
	"github.com/ldpc/ldpc/internal/lookup"
)

// An encoder holds the tables of a plan. It is safe for concurrent use.
type encoder struct {
	*plan
	tables []table // one for each strip
	batch  int     // the most messages in one call of a kernel
}

type table struct {
	start   int
	entries []byte
	sum     lookup.Kernel
}

// unitLanes is how many rows of the generator matrix are made at a time.
const unitLanes = 64

// build makes the tables. The rows of the generator matrix are the codewords of the
// messages that have a single one.
func (p *plan) build() (*encoder, error) {
	const callBytes = 8 << 10 // of messages
	e := &encoder{plan: p, batch: max(callBytes/p.messageBytes, 1)}
	memory := asm.Aligned(p.bytes())
	for _, s := range p.strips {
		size := p.messageBytes * lookup.EntriesPerByte * s.width
		e.tables = append(e.tables, table{s.start, memory[:size:size], lookup.KernelFor(p.kernel.Name(), s.width)})
		memory = memory[size:]
	}
	if len(p.strips) == 0 {
		return e, nil
	}

	// The strips see a row as it is before merging: the sums at its end, and zeros before them.
	const width = unitLanes / 8
	first := p.strips[0].start
	size := p.codewordBytes - first
	layout, err := bitslice.NewLayout(8*size, nil, width, p.kernel)
	if err != nil {
		return nil, err
	}
	words, sums, rows := make([]byte, p.Columns*width), make([]byte, 8*size*width), make([]byte, unitLanes*size)
	for from := 0; from < len(p.Message); from += unitLanes {
		units := p.Message[from:min(from+unitLanes, len(p.Message))]
		clear(words)
		for lane, column := range units {
			words[column*width+lane/8] = 1 << (lane % 8)
		}
		if err := p.Encode(words, width); err != nil {
			return nil, err
		}
		for i, bit := range p.summed {
			if bit < len(p.Sent) {
				copy(sums[(8*size-len(p.summed)+i)*width:][:width], words[p.Sent[bit]*width:])
			}
		}
		if err := layout.UnsliceCodewords(rows, sums); err != nil {
			return nil, err
		}
		for i, s := range p.strips {
			for r := 0; r < len(units); r += 4 {
				sumsOfFour(e.tables[i].entries[(from+r)/4*16*s.width:], rows[r*size+s.start-first:], size, s.width)
			}
		}
	}
	return e, nil
}

// sumsOfFour fills 16 entries with the sums of four rows, of which the first goes
// with the nibble's top bit. Entry 0 must be zero already.
func sumsOfFour(entries, rows []byte, stride, width int) {
	for bit := range 4 {
		row, done := rows[(3-bit)*stride:][:width], width<<bit
		for at := 0; at < done; at += width {
			subtle.XORBytes(entries[done+at:], entries[at:at+width], row)
		}
	}
}

// encode encodes count messages, which like the codewords lie back to back.
func (e *encoder) encode(codewords, messages []byte, count int) error {
	n, k := e.codewordBytes, e.messageBytes
	for count > 0 {
		rows := min(count, e.batch)
		for i := range e.tables {
			t := &e.tables[i]
			t.sum(codewords[t.start:], n, messages, rows, t.entries)
		}
		for r := range rows {
			e.merge(codewords[r*n:][:n], messages[r*k:][:k])
		}
		codewords, messages, count = codewords[rows*n:], messages[rows*k:], count-rows
	}
	return nil
}
