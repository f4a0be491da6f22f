package jit

import (
	"errors"
	"fmt"
	"unsafe"
)

// A Runner is a [Code], or a [Listing] that stands in for one. Its methods check every
// length first, and after an error have written nothing. They are safe for concurrent use.
type Runner interface {
	// Run runs so many turns of what [OnBuffers] began.
	Run(turns int, buffers ...[]byte) error

	// RunShards runs what [OnShards] began on a range of bytes, of one step at least. The
	// shards that it uses must have that size.
	RunShards(shards [][]byte, size, from, to int) error
}

func (g *geometry) checkBuffers(turns int, buffers [][]byte) error {
	if g.onShards() || len(buffers) != len(g.strides) || turns < 1 {
		return fmt.Errorf("jit: this code cannot run %d turns on %d buffers", turns, len(buffers))
	}
	for _, u := range g.uses {
		buffer, stride := buffers[u.buffer], g.strides[u.buffer]
		// The product cannot overflow once turns is known to be no more than the length.
		if u.extent > 0 && (stride > 0 && turns > len(buffer) || int64(turns-1)*int64(stride)+int64(u.extent) > int64(len(buffer))) {
			return fmt.Errorf("jit: buffer %d has %d bytes, too few for %d turns", u.buffer, len(buffer), turns)
		}
		if u.streamed && !IsAligned(buffer, g.Width) {
			return errUnaligned
		}
	}
	return nil
}

func (g *geometry) checkShards(shards [][]byte, size, from, to int) error {
	if !g.onShards() || from < 0 || to > size || to < from || to-from < g.step {
		return fmt.Errorf("jit: this code cannot run on bytes %d to %d of shards of %d", from, to, size)
	}
	for _, u := range g.uses {
		if u.buffer >= len(shards) || len(shards[u.buffer]) != size {
			return fmt.Errorf("jit: shard %d does not have %d bytes", u.buffer, size)
		}
		if u.streamed && ((from|to)&(g.Width-1) != 0 || !IsAligned(shards[u.buffer], g.Width)) {
			return errUnaligned
		}
	}
	return nil
}

var errUnaligned = errors.New("jit: streaming stores need aligned vectors")

// IsAligned reports whether b starts at a multiple of unit, which is a power of two.
func IsAligned(b []byte, unit int) bool {
	return uintptr(unsafe.Pointer(unsafe.SliceData(b)))&uintptr(unit-1) == 0
}

// alignedBytes returns size zero bytes that start on a cache line.
func alignedBytes(size int) []byte {
	b := make([]byte, size+64)
	skip := int(-uintptr(unsafe.Pointer(&b[0])) & 63)
	return b[skip : skip+size]
}
