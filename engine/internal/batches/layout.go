package batches

import (
	"slices"

	"github.com/ldpc/ldpc/internal/program"
)

// A Code is a binary program that makes whole codewords.
type Code struct {
	Program *program.Program
	Message []int // bit i of a message sits in column Message[i]
	Sent    []int // the columns of a packed codeword
}

// A layout says where each byte of a codeword comes from.
type layout struct {
	Code
	messageBytes, codewordBytes int
	inSquares                   int   // that the messages of a batch fill
	bitOf                       []int // the message bit in each column, or −1

	// Together these are the codeword. A chunk is transposed, and a copy comes from the message.
	chunks, copies []piece
}

// A piece is up to 64 bytes of a codeword.
type piece struct {
	to, size int
	from     int // in the message, for a copy
}

func newLayout(code Code) *layout {
	l := &layout{Code: code, messageBytes: (len(code.Message) + 7) / 8, codewordBytes: (len(code.Sent) + 7) / 8}
	l.inSquares = (l.messageBytes + lineBytes - 1) / lineBytes
	l.bitOf = slices.Repeat([]int{-1}, code.Program.Columns)
	for bit, column := range code.Message {
		l.bitOf[column] = bit
	}
	// A chunk costs as much whatever its size, so a copy is no use unless it is long or ends the codeword.
	const minCopy = 8
	for to := 0; to < l.codewordBytes; {
		next := l.copyAt(to)
		if next.size >= min(minCopy, l.codewordBytes-to) {
			l.copies = append(l.copies, next)
		} else {
			next = piece{to: to, size: min(lineBytes, l.codewordBytes-to)}
			l.chunks = append(l.chunks, next)
		}
		to += next.size
	}
	return l
}

// copyAt returns the bytes of a codeword, from to on, that are whole bytes of the message.
func (l *layout) copyAt(to int) piece {
	sent := l.Sent[8*to:]
	first := l.bitOf[sent[0]]
	if first < 0 || first%8 != 0 {
		return piece{}
	}
	bits := 0
	for bits < min(len(sent), 8*lineBytes) && l.bitOf[sent[bits]] == first+bits {
		bits++
	}
	return piece{to: to, size: bits / 8, from: first / 8}
}
