package cyclic

import (
	"math/bits"

	"github.com/ldpc/ldpc/internal/jit"
)

// The buffers of compiled code.
const (
	codewordBuffer = iota
	messageBuffer
	laterCodewords // these two are only prefetched
	laterMessages
)

const cacheLine = 64

// An emitter has what the lowerings share. One turn of its loop encodes a number of rows.
type emitter struct {
	*jit.Builder
	*recipe
	rows int
}

func newEmitter(t jit.Target, r *recipe, rows int) emitter {
	n, k := rows*r.codewordBytes, rows*r.messageBytes
	b := jit.OnBuffers(t, n, k, n, k)
	for written, read := 0, 0; written < n || read < k; {
		if int64(written)*int64(k) <= int64(read)*int64(n) {
			b.Prefetch(jit.Place{Buffer: laterCodewords, Offset: written})
			written += cacheLine
		} else {
			b.Prefetch(jit.Place{Buffer: laterMessages, Offset: read})
			read += cacheLine
		}
	}
	return emitter{b, r, rows}
}

func (e emitter) inMessage(row, at int) jit.Place {
	return jit.Place{Buffer: messageBuffer, Offset: row*e.messageBytes + at}
}

func (e emitter) inCodeword(row, at int) jit.Place {
	return jit.Place{Buffer: codewordBuffer, Offset: row*e.codewordBytes + at}
}

// copySegment copies in vectors that it fills, of which the last may overlap the one before.
func (e emitter) copySegment(s segment) {
	size := min(e.Target().Width, 1<<(bits.Len(uint(s.bytes))-1))
	for row := range e.rows {
		for at := 0; at < s.bytes; at += size {
			at = min(at, s.bytes-size)
			e.Store(e.inCodeword(row, s.at+at), size, e.Load(e.inMessage(row, s.from+at), size))
		}
	}
}

// An adder sums vectors as they come, so that few of them wait in registers.
type adder struct {
	b       *jit.Builder
	waiting []jit.Reg
}

func (a *adder) add(r jit.Reg) {
	if a.waiting = append(a.waiting, r); len(a.waiting) == 3 {
		a.waiting = append(a.waiting[:0], a.total())
	}
}

func (a *adder) total() jit.Reg { return a.b.Sum(a.waiting...) }

// once returns m[key], which compute gives the first time.
func once[K comparable, V any](m map[K]V, key K, compute func() V) V {
	value, found := m[key]
	if !found {
		value = compute()
		m[key] = value
	}
	return value
}

// remembered returns a function that emits the instructions of f once for each argument.
func remembered(f func(int) jit.Reg) func(int) jit.Reg {
	results := make(map[int]jit.Reg)
	return func(i int) jit.Reg { return once(results, i, func() jit.Reg { return f(i) }) }
}
