package onepass

import (
	"fmt"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/jit"
)

// compiledPasses returns passes in machine code, if that can be made. Each sum is a loop over
// a page, which may prefetch the page of the next.
func compiledPasses(k asm.Kernel, s shape) (passes []Pass) {
	const step, page = 64, 4096
	target, ok := jit.TargetOf(k.Name())
	if !ok {
		return nil
	}
	for _, way := range []struct{ prefetch, stream bool }{{false, false}, {true, false}, {true, true}} {
		b, first := jit.OnShards(target, step, page), 0
		for i := range s.parity {
			if i > 0 {
				b.NextLoop()
			}
			sources := s.first(i+1) - s.first(i)
			for offset := 0; offset < step; offset += target.Width {
				vectors := make([]jit.Reg, sources)
				for j := range vectors {
					vectors[j] = b.View(jit.Place{Buffer: first + j, Offset: offset}, target.Width)
				}
				if dst := (jit.Place{Buffer: s.data + i, Offset: offset}); way.stream {
					b.Stream(dst, b.Sum(vectors...))
				} else {
					b.Store(dst, target.Width, b.Sum(vectors...))
				}
			}
			first += sources
			for next := first; way.prefetch && next < first+sources; next++ {
				b.Prefetch(jit.Place{Buffer: next % s.data, Offset: next / s.data * page})
			}
		}
		if code, err := b.Listing().Compile(); err == nil {
			run := func(shards [][]byte) error { return code.RunShards(shards, len(shards[0]), 0, len(shards[0])) }
			passes = append(passes, Pass{fmt.Sprintf("compiled %+v", way), run})
		}
	}
	return passes
}
