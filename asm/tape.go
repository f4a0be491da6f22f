package asm

import (
	"errors"
	"fmt"
	"math/bits"
	"unsafe"

	"github.com/ldpc/ldpc/internal/tape"
)

// A tapeFunc runs count steps on one tile, which is a multiple of the bytes that its
// sum holds. Slot i is at table[i] + offset if it is a column, and at table[i] if not.
type tapeFunc func(steps *uint32, count int, table **byte, columns, offset, tile int)

// leastTable is the fewest entries in a table. A kernel may read the entry for any
// step's operand, even a scale, before it looks at what the step is.
const leastTable = 256

// tapeFuncs holds a kernel's functions for sums of 64 bytes, of 128, and so on.
type tapeFuncs []tapeFunc

// RunTape runs t on bytes from to to of every shard, a tile at a time. It serves package
// engine, as only this module can make a tape. The shards that t uses must have that size,
// and the others are ignored. A tile is any power of two from 64 to 4096 bytes, and the
// last may go over bytes of the one before it again.
func (k Kernel) RunTape(t *tape.Tape, shards [][]byte, size, from, to, tile int) error {
	switch {
	case tile < MinTile || tile > tape.Page || tile&(tile-1) != 0:
		return fmt.Errorf("asm: there is no kernel for tiles of %d bytes", tile)
	case t == nil:
		return errors.New("asm: RunTape needs a tape")
	case len(shards) < t.Columns():
		return fmt.Errorf("asm: %d shards are too few for %d columns", len(shards), t.Columns())
	case from < 0 || to > size || to < from || to-from < MinTile:
		return fmt.Errorf("asm: bytes %d to %d are not %d or more within shards of %d", from, to, MinTile, size)
	}
	if tile > to-from {
		tile = max(1<<log2(to-from), (to-from)&^255)
	}
	w, err := getWorkspace(t.Columns(), t.Slots(), tile)
	if err != nil {
		return err
	}
	if entries := max(t.Slots(), leastTable); len(w.table) < entries {
		w.table = make([]*byte, entries)
	}
	table := w.table[:t.Slots()]
	if err = bind(table, shards, t.Read(), size); err == nil {
		err = bind(table, shards, t.Written(), size)
	}
	if err == nil {
		for i := range table[t.Columns():] {
			table[t.Columns()+i] = &w.temps[i*tile]
		}
		if raceEnabled {
			for _, j := range t.Read() {
				raceRead(shards[j][from:to])
			}
			for _, j := range t.Written() {
				raceWrite(shards[j][from:to])
			}
		}
		k.runTiles(t, table, from, to, tile)
	}
	clear(table) // the pool must not keep the caller's shards alive
	workspaces.Put(w)
	return err
}

// bind puts the addresses of some columns in the table.
func bind(table []*byte, shards [][]byte, columns []int32, size int) error {
	for _, j := range columns {
		shard := shards[j]
		if len(shard) != size {
			return fmt.Errorf("asm: shard %d has %d bytes, not %d", j, len(shard), size)
		}
		table[j] = unsafe.SliceData(shard)
	}
	return nil
}

func (k Kernel) runTiles(t *tape.Tape, table []*byte, from, to, tile int) {
	funcs := k.tapes()
	for at := from; at < to; at += tile {
		// The last tiles are shorter. Less than 256 bytes are rounded up to a power of
		// two, by going over some bytes again.
		switch rest := to - at; {
		case rest >= tile:
		case rest >= 256:
			tile = rest &^ 255
		default:
			tile = max(1<<bits.Len(uint(rest-1)), MinTile)
			at = to - tile
		}
		run := funcs[min(bits.TrailingZeros(uint(tile/MinTile)), len(funcs)-1)]
		for _, stretch := range t.Stretches() {
			yield()
			run((*uint32)(&stretch[0]), len(stretch), unsafe.SliceData(table), t.Columns(), at, tile)
		}
	}
	if t.Streams() {
		fence()
	}
}
