package engine

import (
	"slices"

	"github.com/ldpc/ldpc/engine/internal/cyclic"
	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/engine/internal/run"
	"github.com/ldpc/ldpc/internal/circulant"
)

// sparseColumns is how many columns a program must have for each of its operands
// to be tried a bit at a time.
const sparseColumns = 16

func (e *Encoder) planRoutes() (*route.Router, error) {
	paths, err := e.packedPaths()
	if err != nil {
		return nil, err
	}
	return route.New(paths), nil
}

// packedPaths lists every way in which EncodePacked can encode this program.
func (e *Encoder) packedPaths() ([]route.Path, error) {
	if err := e.wantWholeCodewords(); err != nil {
		return nil, err
	}
	ops, sources := 0, 0
	for op := range e.program.Ops() {
		ops, sources = ops+1, sources+len(op.Srcs)
	}
	var unsliced []route.Path
	labels := cyclic.Labels{Message: e.message, Shortened: e.program.Shortened(), Punctured: e.program.Punctured()}
	if ops+sources <= e.sentBits/sparseColumns {
		unsliced = cyclic.SparsePaths(e.kernel, e.program, labels)
	}
	// The circulants come from H, which only a program from Compile is known to satisfy.
	if base := circulant.Find(e.program.Graph()); base != nil && e.program.IsCompiled() {
		unsliced = append(unsliced, cyclic.Paths(e.kernel, base, labels)...)
	}

	paths := e.slicedPaths(sources)
	unsliced = slices.Concat(unsliced, e.tablePaths(), e.batchPaths(paths[0]))
	for _, path := range unsliced {
		paths = append(paths, e.onWorkers(path))
	}
	return paths, nil
}

// onWorkers returns a path that shares the messages of a long call among the workers.
func (e *Encoder) onWorkers(path route.Path) route.Path {
	if e.workers == 1 {
		return path
	}
	const cycleBytes = 8      // the operands that count for as much work as a cycle
	unit := max(path.Rows, 8) // messages
	work := cycleBytes * int(min(path.Cycles(unit), run.MinWork))
	share := func(encode route.Encode) route.Encode {
		if encode == nil {
			return nil
		}
		return func(codewords, messages []byte, count int) error {
			parts := run.Parts(e.workers, count/unit, work)
			if parts == 1 {
				return encode(codewords, messages, count)
			}
			n, k := len(codewords)/count, len(messages)/count
			return run.Spread(parts, count, unit, func(from, to int) error {
				return encode(codewords[from*n:to*n], messages[from*k:to*k], to-from)
			})
		}
	}
	shared := path
	shared.Encode = share(path.Encode)
	shared.Make = func() (route.Encode, error) {
		encode, err := path.Make()
		return share(encode), err
	}
	return shared
}
