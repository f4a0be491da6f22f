package run

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/asm"
)

// Shards runs r on one shard for each column, with up to that many goroutines.
// The shards that r uses must have one length and must not overlap; the others
// are ignored. On an error, none has been written.
func (r *Routine) Shards(k asm.Kernel, workers int, shards [][]byte) error {
	if len(shards) != r.program.Columns {
		return wrongCount(shards, r.program.Columns)
	}
	if r.sized < 0 {
		return nil
	}
	size := len(shards[r.sized])
	if size >= asm.MinTile {
		return r.explain(r.choose(k, workers, shards, size), shards)
	}
	if err := r.SameSize(shards, nil); err != nil || size == 0 {
		return err
	}
	if r.program.Coefs == nil {
		return r.asWords(k, shards, size)
	}
	return r.padded(k, shards)
}

// explain rewords a back end's error. That checks every length before it writes, so a pass
// of our own is needed only now.
func (r *Routine) explain(err error, shards [][]byte) error {
	if err == nil {
		return nil
	}
	return cmp.Or(r.SameSize(shards, nil), err)
}

// SameSize checks that the shards that r uses, and those of some more columns, have one length.
func (r *Routine) SameSize(shards [][]byte, more []int32) error {
	first := -1
	for _, list := range [...][]int32{r.used().inputs, r.used().outputs, more} {
		for _, j := range list {
			if first < 0 {
				first = int(j)
			} else if len(shards[j]) != len(shards[first]) {
				return unequalShards(int(j), first, shards)
			}
		}
	}
	return nil
}

func wrongCount(shards [][]byte, columns int) error {
	return fmt.Errorf("there are %d shards for a program on %d columns", len(shards), columns)
}

func unequalShards(j, first int, shards [][]byte) error {
	return fmt.Errorf("shard %d has %d bytes, but shard %d has %d; all must have one length",
		j, len(shards[j]), first, len(shards[first]))
}

// padded runs r on copies of shards that are narrower than any tile.
func (r *Routine) padded(k asm.Kernel, shards [][]byte) error {
	used := r.used()
	buf := GetScratch((len(used.inputs) + len(used.outputs)) * asm.MinTile)
	defer buf.Release()
	buf.shards = slices.Grow(buf.shards, len(shards))[:len(shards)]
	room := buf.Bytes
	for _, j := range used.inputs {
		buf.shards[j], room = room[:asm.MinTile], room[asm.MinTile:]
		copy(buf.shards[j], shards[j])
	}
	for _, j := range used.outputs {
		buf.shards[j], room = room[:asm.MinTile], room[asm.MinTile:]
	}
	if err := r.choose(k, 1, buf.shards, asm.MinTile); err != nil {
		return err
	}
	for _, j := range used.outputs {
		copy(shards[j], buf.shards[j])
	}
	return nil
}

// asWords is padded for a binary program, through a flat buffer of words as narrow as can be.
func (r *Routine) asWords(k asm.Kernel, shards [][]byte, size int) error {
	width := 64
	if size <= 8 {
		width = 8
	} else if size <= 32 {
		width = 32
	}
	buf := GetScratch(len(shards) * width)
	defer buf.Release()
	for _, j := range r.used().inputs {
		copy(buf.Bytes[int(j)*width:], shards[j])
	}
	if err := r.Words(k, buf.Bytes, width); err != nil {
		return err
	}
	for _, j := range r.used().outputs {
		copy(shards[j], buf.Bytes[int(j)*width:])
	}
	return nil
}
