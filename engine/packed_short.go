package engine

import (
	"github.com/ldpc/ldpc/engine/internal/batches"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/tabulated"
	"github.com/ldpc/ldpc/internal/jit"
)

// These paths need no structure in H, but a short code. Each tests that before it lists
// the sent columns, so that a long code pays nothing for them.

// tablePaths is for a few messages.
func (e *Encoder) tablePaths() []route.Path {
	if !tabulated.MayFit(len(e.message), e.sentBits) {
		return nil
	}
	return tabulated.Paths(e.kernel, tabulated.Code{
		Columns: e.n, Message: e.message, Sent: e.program.SentBits(), Operands: e.encode.Sources(),
		Encode: func(words []byte, width int) error { return e.encode.Words(e.kernel, words, width) },
	})
}

// batchPaths is for hundreds of messages.
func (e *Encoder) batchPaths(sliced route.Path) []route.Path {
	target, ok := jit.TargetOf(e.kernel.Name())
	if !ok || !batches.Suits(target, e.encode.Program()) {
		return nil
	}
	code := batches.Code{Program: e.encode.Program(), Message: e.message, Sent: e.program.SentBits()}
	return []route.Path{batches.Path(target, code, sliced)}
}
