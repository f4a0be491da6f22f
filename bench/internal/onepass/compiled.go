package onepass

import (
	"fmt"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/jit"
)

// compiledPasses returns passes in machine code, if that can be made. Each sum is a loop over
// a page, which may prefetch the page of the next.
func compiledPasses(k asm.Kernel, data, parity [][]byte, sums [][][]byte) (passes []Pass) {
	const step, page = 64, 4096
	target, ok := jit.TargetOf(k.Name())
	if !ok {
		return nil
	}
	shards, size := slices.Concat(data, parity), len(parity[0])
	canStream := size%step == 0 && !slices.ContainsFunc(parity, func(s []byte) bool { return !jit.Aligned(s, step) })
	for _, way := range []struct{ prefetch, stream bool }{{false, false}, {true, false}, {true, true}} {
		if way.stream && !canStream {
			continue
		}
		b, first := jit.OnShards(target, step, page), 0
		for i, sum := range sums {
			if i > 0 {
				b.NextLoop()
			}
			sources := len(sum) - 1
			for offset := 0; offset < step; offset += target.Width {
				vectors := make([]jit.Reg, sources)
				for j := range vectors {
					vectors[j] = b.View(jit.Place{Buffer: first + j, Offset: offset}, target.Width)
				}
				if dst := (jit.Place{Buffer: len(data) + i, Offset: offset}); way.stream {
					b.Stream(dst, b.Sum(vectors...))
				} else {
					b.Store(dst, target.Width, b.Sum(vectors...))
				}
			}
			first += sources
			for next := first; way.prefetch && next < first+sources; next++ {
				b.Prefetch(jit.Place{Buffer: next % len(data), Offset: next / len(data) * page})
			}
		}
		if code, err := b.Listing().Compile(); err == nil {
			passes = append(passes, Pass{fmt.Sprintf("compiled %+v", way), func() error { return code.RunShards(shards, size, 0, size) }})
		}
	}
	return passes
}
