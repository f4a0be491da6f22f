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

// A turn is the work of one round of a compiled loop.
type turn struct {
	*recipe
	rows       int
	prefetches bool // for a later turn
}

// An emitter has what the lowerings share.
type emitter struct {
	*jit.Builder
	turn
}

func newEmitter(target jit.Target, t turn) emitter {
	n, k := t.rows*t.codewordBytes, t.rows*t.messageBytes
	if !t.prefetches {
		return emitter{jit.OnBuffers(target, n, k), t}
	}
	b := jit.OnBuffers(target, n, k, n, k)
	for written, read := 0, 0; written < n || read < k; {
		if int64(written)*int64(k) <= int64(read)*int64(n) {
			b.Prefetch(jit.Place{Buffer: laterCodewords, Offset: written})
			written += cacheLine
		} else {
			b.Prefetch(jit.Place{Buffer: laterMessages, Offset: read})
			read += cacheLine
		}
	}
	return emitter{b, t}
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
