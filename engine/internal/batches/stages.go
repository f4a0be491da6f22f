package batches

import (
	"github.com/ldpc/ldpc/engine/internal/words"
	"github.com/ldpc/ldpc/internal/jit"
)

// The buffers of every stage.
const (
	scratch = iota
	messages
	codewords
)

// The scratch memory has a square for every 64 bytes of a message, unit by unit, and then
// one for each chunk of a codeword, group by group. A line left free after each unit
// or group spreads the lines of a pass over the cache's sets.
const (
	unitBytes, groupBytes = (groups + 1) * lineBytes, (units + 1) * lineBytes
	inSquare, outSquare   = units * unitBytes, groups * groupBytes
)

// A stage is a loop, and its turns in one batch.
type stage struct {
	listing *jit.Listing
	turns   int
}

// stages returns what makes the codewords of a batch, in order.
//
// Any row may have any lane. Row r gets the one whose bits s7 s6 s5 s4 s8 s3 s2 s1 s0 are
// those of r, so that the rows of a unit follow each other, and those of a group nearly do.
func (l *layout) stages(target jit.Target) []stage {
	if len(l.chunks) == 0 { // only message bytes are sent
		return []stage{{l.writeCodewords(target), units}}
	}
	return []stage{
		{l.readMessages(target), groups},
		{l.finishInputs(target), units * l.inSquares},
		{l.sum(target), 1},
		{l.startOutputs(target), groups * len(l.chunks)},
		{l.writeCodewords(target), units},
	}
}

func (l *layout) scratchBytes() int { return l.inSquares*inSquare + len(l.chunks)*outSquare }

// inLine returns the place of one of the 32 lines in a unit of the messages.
func inLine(square, unit, line int) jit.Place {
	return jit.Place{Buffer: scratch, Offset: square*inSquare + unit*unitBytes + line*lineBytes}
}

// outLine returns the place of one of the 16 lines in a group of the codewords.
func (l *layout) outLine(chunk, group, line int) jit.Place {
	return jit.Place{Buffer: scratch, Offset: l.inSquares*inSquare + chunk*outSquare + group*groupBytes + line*lineBytes}
}

// readMessages is the first pass on the messages, a group in each turn.
func (l *layout) readMessages(target jit.Target) *jit.Listing {
	size := l.messageBytes
	b := jit.OnBuffers(target, lineBytes, 8*size, 0)
	for square := range l.inSquares {
		at := square * lineBytes
		cells := cellsOfGroup(b, func(top, low int) jit.Reg {
			return b.Load(jit.Place{Buffer: messages, Offset: (top*Rows/2+low)*size + at}, min(size-at, lineBytes))
		})
		for unit, cell := range cells {
			b.Store(inLine(square, unit, 0), lineBytes, cell)
		}
	}
	for top := range 2 { // two groups ahead
		prefetch(b, messages, (top*Rows/2+16)*size, 8*size)
	}
	return b.Listing()
}

// finishInputs is the second pass on the messages, in place, a unit in each turn.
func (l *layout) finishInputs(target jit.Target) *jit.Listing {
	b := jit.OnBuffers(target, unitBytes, 0, 0)
	var cells [groups]jit.Reg
	loaded := func(top, low int) jit.Reg { return cells[low>>1<<2|top<<1|low&1] }
	for group := range cells {
		cells[group] = b.Load(inLine(0, 0, group), lineBytes)
	}
	for t8 := range 2 {
		for low, line := range linesOfUnit(b, t8, loaded) {
			b.Store(inLine(0, 0, 16*t8+low), lineBytes, line)
		}
	}
	return b.Listing()
}

// sum runs the program, and leaves every bit of the chunks in its group.
func (l *layout) sum(target jit.Target) *jit.Listing {
	b := jit.OnBuffers(target, 0, 0, 0)
	input := func(column int32) jit.Place {
		bit := l.bitOf[column]
		return inLine(bit>>9, bit>>4&15, bit>>8&1<<4|bit&15)
	}
	outputs := make(map[int32]jit.Place)
	for i, c := range l.chunks {
		for bit := range 8 * c.size {
			place := l.outLine(i, bit>>8<<4|bit>>3&15, bit>>7&1<<3|bit&7)
			if 8*c.to+bit >= len(l.Sent) {
				b.Store(place, lineBytes, b.Splat(0))
			} else if column := int32(l.Sent[8*c.to+bit]); l.bitOf[column] >= 0 {
				b.Store(place, lineBytes, b.View(input(column), lineBytes))
			} else {
				outputs[column] = place
			}
		}
	}
	words.Lower(b, l.Program, lineBytes, input, func(column int32, r jit.Reg) {
		if place, isSent := outputs[column]; isSent {
			b.Keep(place, r)
		}
	})
	return b.Listing()
}

// startOutputs is the first pass on the codewords, in place, a group in each turn.
func (l *layout) startOutputs(target jit.Target) *jit.Listing {
	b := jit.OnBuffers(target, groupBytes, 0, 0)
	for unit, cell := range cellsOfGroup(b, func(top, low int) jit.Reg { return b.Load(l.outLine(0, 0, 8*top+low), lineBytes) }) {
		b.Store(l.outLine(0, 0, unit), lineBytes, cell)
	}
	return b.Listing()
}

// writeCodewords is the second pass on the codewords, a unit in each turn. It also copies
// the runs of message bytes, while their lines of the codewords are in the nearest cache.
func (l *layout) writeCodewords(target jit.Target) *jit.Listing {
	const rows = Rows / units
	b := jit.OnBuffers(target, lineBytes, rows*l.messageBytes, rows*l.codewordBytes)
	// Lane bits s8 s3 s2 s1 s0 are those of the row within its unit, so t8 picks its first or last 16.
	for t8 := range 2 {
		for i, c := range l.chunks {
			lines := linesOfUnit(b, t8, func(top, low int) jit.Reg { return b.View(l.outLine(i, 16*top+low, 0), lineBytes) })
			for low, line := range lines {
				b.Store(jit.Place{Buffer: codewords, Offset: (16*t8+low)*l.codewordBytes + c.to}, c.size, line)
			}
		}
		for row := 16 * t8; row < 16*t8+16; row++ {
			for _, c := range l.copies {
				bytes := b.Load(jit.Place{Buffer: messages, Offset: row*l.messageBytes + c.from}, c.size)
				b.Store(jit.Place{Buffer: codewords, Offset: row*l.codewordBytes + c.to}, c.size, bytes)
			}
		}
	}
	prefetch(b, codewords, rows*l.codewordBytes, rows*l.codewordBytes)
	return b.Listing()
}

func prefetch(b *jit.Builder, buffer, from, size int) {
	for at := 0; at < size; at += lineBytes {
		b.Prefetch(jit.Place{Buffer: buffer, Offset: from + at})
	}
}
