package jit

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"
)

// A Code is machine code in executable memory, which is freed when the Code is collected.
type Code struct {
	geometry
	text    []byte // executable, and not writable
	entries []int  // in text, of each stretch
	reach   int    // of one call: bytes of shards, or turns on buffers
}

// MaxMapped bounds the bytes of executable memory in a process.
const MaxMapped = 64 << 20

// ErrFull means that more code would pass [MaxMapped]. There may be room again later.
var ErrFull = fmt.Errorf("jit: there are %d MiB of machine code already", MaxMapped>>20)

var (
	mapped atomic.Int64
	errOff = errors.New("jit: machine code cannot be made here")
)

// Compile returns the machine code of l. It fails if that cannot be run here. The product
// compiles through a [Deferred] or [CompileChecked], which also check the result.
func (l *Listing) Compile() (*Code, error) {
	if !Enabled() || l.Features&^here != 0 {
		return nil, errOff
	}
	if !l.allocated {
		l = l.Allocate()
	}
	code, pool, entries := l.encode()
	const page = 4096
	size := int64(len(code)+page-1) &^ (page - 1)
	if mapped.Add(size) > MaxMapped {
		mapped.Add(-size)
		return nil, ErrFull
	}
	text, err := mapCode(code)
	if err != nil {
		mapped.Add(-size)
		return nil, err
	}
	c := &Code{geometry: l.geometry, text: text, entries: entries}
	runtime.AddCleanup(c, func(text []byte) {
		if unmapCode(text) == nil {
			mapped.Add(-size)
		}
	}, text)
	c.constants = alignedBytes(len(pool))
	copy(c.constants, pool)
	c.reach = max(l.tile, 1)
	if len(entries) == 1 { // otherwise each stretch must wait for the one before, tile by tile
		c.reach *= max(callInstructions/max(l.Instructions()*l.turns(), 1), 1)
	}
	return c, nil
}

// A frame is what call_linux_amd64.s puts in registers.
type frame struct {
	buffers                    [MaxBuffers]*byte
	constants, spills, carried *byte
	now, end                   int
}

// stackSpills is the most bytes of spills that a call keeps on the stack.
const stackSpills = 4096

// Run runs the machine code; see [Runner].
func (c *Code) Run(turns int, buffers ...[]byte) error {
	if err := c.checkBuffers(turns, buffers); err != nil {
		return err
	}
	if raceEnabled {
		for _, u := range c.uses {
			if u.extent > 0 {
				raceTouch(buffers[u.buffer][:(turns-1)*c.strides[u.buffer]+u.extent], u.written)
			}
		}
	}
	if turns > c.reach || c.spills > stackSpills {
		c.runLong(turns, buffers)
		return nil
	}
	f := frame{constants: unsafe.SliceData(c.constants), end: turns}
	for i := range buffers {
		f.buffers[i] = unsafe.SliceData(buffers[i])
	}
	if c.spills == 0 {
		call(&c.text[0], &f)
	} else {
		callOnStack(&c.text[0], &f)
	}
	runtime.KeepAlive(c)
	return nil
}

// OnTwoBuffers returns [Code.Run] for two buffers. It saves a few nanoseconds on a single
// turn, as it works out beforehand what to check.
func (c *Code) OnTwoBuffers() func(a, b []byte, turns int) error {
	var extents [MaxBuffers]int
	plain := !raceEnabled && !c.onShards() && len(c.strides) == 2 && c.spills <= stackSpills
	for _, u := range c.uses {
		if plain = plain && !u.streamed; plain {
			extents[u.buffer] = u.extent
		}
	}
	return func(a, b []byte, turns int) error {
		if !plain || turns != 1 || len(a) < extents[0] || len(b) < extents[1] {
			return c.Run(turns, a, b)
		}
		var f frame
		f.buffers[0], f.buffers[1] = unsafe.SliceData(a), unsafe.SliceData(b)
		f.constants, f.end = unsafe.SliceData(c.constants), 1
		if c.spills == 0 {
			call(&c.text[0], &f)
		} else {
			callOnStack(&c.text[0], &f)
		}
		runtime.KeepAlive(c)
		return nil
	}
}

// runLong is Run for more turns than one call takes, or more spills than the stack does.
func (c *Code) runLong(turns int, buffers [][]byte) {
	var f frame
	s := c.begin(&f)
	for done := 0; done < turns; done += f.end {
		f.end = min(c.reach, turns-done)
		for _, u := range c.uses {
			// A buffer that is only prefetched may be too short to move on.
			buffer := buffers[u.buffer]
			f.buffers[u.buffer] = unsafe.SliceData(buffer[min(done*c.strides[u.buffer], len(buffer)):])
		}
		c.enter(0, &f)
	}
	s.release()
}

// RunShards runs the machine code; see [Runner].
func (c *Code) RunShards(shards [][]byte, size, from, to int) error {
	if err := c.checkShards(shards, size, from, to); err != nil {
		return err
	}
	if raceEnabled {
		for _, u := range c.uses {
			if u.extent > 0 {
				raceTouch(shards[u.buffer][from:to], u.written)
			}
		}
	}
	var f frame
	f.buffers[0] = (*byte)(unsafe.Pointer(unsafe.SliceData(shards)))
	s := c.begin(&f)
	c.eachPart(from, to, c.reach, func(from, to int) {
		f.now, f.end = from, to
		for _, entry := range c.entries {
			c.enter(entry, &f)
		}
	})
	s.release()
	return nil
}

// enter calls one stretch. It is not inlined, so that its stack check lets the scheduler
// in between two calls.
//
//go:noinline
func (c *Code) enter(entry int, f *frame) {
	call(&c.text[entry], f)
	runtime.KeepAlive(c) // its cleanup must not unmap running code
}

// A scratch is the memory that one call borrows for spills and carried values.
type scratch struct{ bytes []byte }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// begin points f at the constants, and at scratch memory if c needs any.
func (c *Code) begin(f *frame) *scratch {
	f.constants = unsafe.SliceData(c.constants)
	size := c.spills + c.pitch*c.turns()
	if size == 0 {
		return nil
	}
	s := scratches.Get().(*scratch)
	if len(s.bytes) <= size {
		s.bytes = alignedBytes(size + 1)
	}
	f.spills, f.carried = &s.bytes[0], &s.bytes[c.spills]
	return s
}

func (s *scratch) release() {
	if s != nil {
		scratches.Put(s)
	}
}
