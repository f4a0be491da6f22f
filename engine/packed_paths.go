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

// minFusedSize is the least size of circulant at which slicing gains much from long vectors.
const minFusedSize = 16

func (e *Encoder) planRoutes() (*route.Router, error) {
	paths, err := e.packedPaths()
	if err != nil {
		return nil, err
	}
	router := route.New(paths)
	e.packed.planned.Store(router)
	return router, nil
}

// packedPaths lists every way in which EncodePacked can encode this program.
func (e *Encoder) packedPaths() ([]route.Path, error) {
	if err := e.wantWholeCodewords(); err != nil {
		return nil, err
	}
	operands := e.encode.Sources()
	var unsliced []route.Path
	labels := cyclic.Labels{Message: e.message, Shortened: e.program.Shortened(), Punctured: e.program.Punctured()}
	if len(e.encode.Program().Dst)+operands <= e.sentBits/sparseColumns {
		unsliced = cyclic.SparsePaths(e.kernel, e.program, labels)
	}
	// The circulants come from H, which only a program from Compile is known to satisfy.
	strandOps := 0
	if base := circulant.Find(e.program.Graph()); base != nil && e.program.IsCompiled() {
		unsliced = append(unsliced, cyclic.Paths(e.kernel, base, labels)...)
		// The rows of a circulant make a strand, unless the program has a chain or a dense part.
		if base.Size >= minFusedSize && !base.Accumulated && operands <= e.program.Graph().Ones() {
			strandOps = base.Size
		}
	}

	paths := e.slicedPaths(strandOps)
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
	if shared.Encode = share(path.Encode); path.Make != nil {
		shared.Make = func() (route.Encode, error) {
			encode, err := path.Make()
			return share(encode), err
		}
	}
	return shared
}
