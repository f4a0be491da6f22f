package tabulated

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// A merger makes a codeword of its message and the sums from the tables. The sums
// wait at the end of the codeword, so going forwards it never overwrites one that it has yet to read.
//
// Bits are counted as they are packed, from the top of a byte or of a 64-bit word.
type merger struct {
	head   int    // bytes that start both the message and the codeword
	words  []word // the bytes that follow, up to where the sums are in place already
	summed []int  // the bits of the codeword that are not copied, padding included
}

// A word is up to 8 bytes of the codeword.
type word struct {
	at, size      int
	message, sums deposit
}

func newMerger(code Code) merger {
	message, sent := code.Message, code.Sent
	messageBytes, codewordBytes := (len(message)+7)/8, (len(sent)+7)/8
	m := merger{summed: make([]int, 0, max(8*codewordBytes-len(message), 0))}
	for 8*m.head+8 <= min(len(message), len(sent)) && slices.Equal(message[8*m.head:][:8], sent[8*m.head:][:8]) {
		m.head++
	}
	bitOf := slices.Repeat([]int32{-1}, code.Columns) // the message bit in each column
	if min(messageBytes, codewordBytes) >= 8 {        // A deposit loads that many.
		for i, column := range message {
			bitOf[column] = int32(i)
		}
	}

	// A word copies consecutive bits of the message. Any others are summed, like parity.
	type choice struct {
		at, first      int
		copied, summed uint64
	}
	var choices []choice
	needed := 0
	for at := m.head; at < codewordBytes; at += 8 {
		c, next := choice{at: at}, int32(0)
		for bit := 8 * at; bit < min(8*at+64, 8*codewordBytes); bit++ {
			place, source := uint64(1)<<(63-(bit-8*at)), int32(-1)
			if bit < len(sent) {
				source = bitOf[sent[bit]]
			}
			if source >= 0 && c.copied == 0 {
				c.first, next = int(source), source
			}
			if source == next {
				c.copied, next, needed = c.copied|place, next+1, len(choices)+1
			} else {
				c.summed, m.summed = c.summed|place, append(m.summed, bit)
			}
		}
		choices = append(choices, c)
	}
	nextSum := 8*codewordBytes - len(m.summed)
	for _, c := range choices[:needed] {
		m.words = append(m.words, word{
			at: c.at, size: min(8, codewordBytes-c.at),
			message: newDeposit(messageBytes, c.first, c.copied),
			sums:    newDeposit(codewordBytes, nextSum, c.summed),
		})
		nextSum += bits.OnesCount64(c.summed)
	}
	return m
}

func (m *merger) merge(codeword, message []byte) {
	copy(codeword[:m.head], message)
	for i := range m.words {
		w := &m.words[i]
		var value uint64
		switch {
		case w.sums.mask == 0:
			value = w.message.load(message)
		case w.message.mask == 0:
			value = w.sums.load(codeword)
		default:
			value = w.message.spread(w.message.load(message)) | w.sums.spread(w.sums.load(codeword))
		}
		if w.size == 8 {
			binary.BigEndian.PutUint64(codeword[w.at:], value)
			continue
		}
		for j := range w.size {
			codeword[w.at+j] = byte(value >> (56 - 8*j))
		}
	}
}

// A deposit takes consecutive bits of a row to chosen places in a word. It does
// what PDEP does, in six masked shifts.
type deposit struct {
	at, ninth int       // the bits lie in 8 bytes of the row and one more
	skip      uint      // bits of those that come before them
	mask      uint64    // the places
	moves     [6]uint64 // where the bits arrive that move by 1, 2, 4 and so on
}

// newDeposit takes the bits from first on, in a row of at least 8 bytes, to the places in mask.
func newDeposit(rowBytes, first int, mask uint64) deposit {
	at := min(first/8, rowBytes-8)
	d := deposit{at: at, ninth: min(at+8, rowBytes-1), skip: uint(first - 8*at), mask: mask}
	for from := 0; mask != 0 && mask != math.MaxUint64; from++ {
		place := bits.LeadingZeros64(mask)
		mask &^= 1 << (63 - place)
		for now := from; now < place; {
			level := bits.Len(uint(place-now)) - 1
			now += 1 << level
			d.moves[level] |= 1 << (63 - now)
		}
	}
	return d
}

// load returns the bits at the top of a word, with any others after them.
func (d *deposit) load(row []byte) uint64 {
	return binary.BigEndian.Uint64(row[d.at:])<<(d.skip&63) | uint64(row[d.ninth])<<(d.skip&63)>>8
}

func (d *deposit) spread(x uint64) uint64 {
	x ^= (x ^ x>>32) & d.moves[5]
	x ^= (x ^ x>>16) & d.moves[4]
	x ^= (x ^ x>>8) & d.moves[3]
	x ^= (x ^ x>>4) & d.moves[2]
	x ^= (x ^ x>>2) & d.moves[1]
	x ^= (x ^ x>>1) & d.moves[0]
	return x & d.mask
}
