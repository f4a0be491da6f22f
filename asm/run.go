package asm

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"sync"
	"unsafe"
)

// A wordFunc runs code in which slot i is at words + i×width if it is a column,
// and at temps + (i−columns)×width if not.
type wordFunc func(code []uint32, words, temps *byte, columns int)

// xorFuncs holds an instruction set's kernels, by the base-2 logarithm of their width.
type xorFuncs struct {
	words [10]wordFunc // 8, 32, 64, 128, 256 and 512 bytes
	xor5  func(dst *byte, srcs *[5]*byte, size int)
}

// The fewest and the most bytes of each shard that a kernel holds in its registers.
const (
	MinTile = 64
	MaxTile = 512
)

func log2(width int) int { return bits.Len(uint(width)) - 1 }

// A workspace is the memory that one run needs. All code shares one pool, so
// that code which runs once, as a repair often does, allocates none.
type workspace struct {
	temps []byte
	table []*byte
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func getWorkspace(columns, slots, width int) (*workspace, error) {
	if slots >= math.MaxInt/width {
		return nil, fmt.Errorf("asm: %d slots of %d bytes do not fit this platform's address space", slots, width)
	}
	w := workspaces.Get().(*workspace)
	if size := (slots - columns) * width; len(w.temps) < size {
		w.temps = Aligned(size)
	}
	return w, nil
}

// RunWords runs c once on a flat buffer in which column j is
// words[j*width:(j+1)*width]. The width is 8, 32, 64, 128, 256 or 512.
func (k Kernel) RunWords(c *Code, words []byte, width int) error {
	if width < 8 || width > MaxTile || width == 16 || width&(width-1) != 0 {
		return fmt.Errorf("asm: there is no kernel for words of %d bytes", width)
	}
	if c == nil || c.onlyShards {
		return errors.New("asm: RunWords needs code, without hints")
	}
	if len(words)>>log2(width) < c.columns {
		return fmt.Errorf("asm: %d bytes are too few for %d columns of %d", len(words), c.columns, width)
	}
	if raceEnabled {
		for _, j := range c.read {
			raceRead(words[int(j)*width:][:width])
		}
		for _, j := range c.written {
			raceWrite(words[int(j)*width:][:width])
		}
	}
	w, err := getWorkspace(c.columns, c.slots, width)
	if err != nil {
		return err
	}
	run := k.xor().words[log2(width)]
	for _, stretch := range c.stretches {
		yield()
		run(stretch, unsafe.SliceData(words), unsafe.SliceData(w.temps), c.columns)
	}
	workspaces.Put(w)
	return nil
}

// yield lets the scheduler preempt the goroutine between two calls of a kernel. It
// cannot do so inside assembly, but can at the stack check that starts any Go function
// which calls another.
//
//go:noinline
func yield() { nothing() }

//go:noinline
func nothing() {}
