package engine

import "github.com/ldpc/ldpc/schedule"

// Program returns the program that e runs, which has H and the message columns.
func (e *Encoder) Program() *schedule.Program { return e.program }

// MessageBitLen returns the number of bits in a message. Shortened bits do not count.
func (e *Encoder) MessageBitLen() int { return len(e.message) }

// CodewordBitLen returns the number of bits in a codeword as it is sent: without
// the shortened and punctured ones, and with any that [schedule.Send] repeats.
func (e *Encoder) CodewordBitLen() int {
	if e.order != nil {
		return e.order.bits
	}
	return e.sentBits
}

// MessageSize returns the number of bytes in a packed message. Unless
// [Encoder.MessageBitLen] is a multiple of 8, the last byte has spare bits that are not
// encoded; [Encoder.EncodeStream] takes data without such gaps.
func (e *Encoder) MessageSize() int { return packedSize(e.MessageBitLen()) }

// CodewordSize returns the number of bytes in a packed codeword.
func (e *Encoder) CodewordSize() int { return packedSize(e.CodewordBitLen()) }

// convertedRows returns how many words to convert at a time on their way to or from a
// packed call: enough to fill the widest lanes, and more only while they stay in the cache.
func (e *Encoder) convertedRows() int {
	const lanes, cacheBytes, memoryBytes = 512, 512 << 10, 32 << 20
	size := max(e.CodewordSize(), packedSize(e.n))
	return max(min(max(cacheBytes/size/lanes, 1)*lanes, memoryBytes/size)/8, 1) * 8
}
