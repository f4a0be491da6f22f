package stripe

import (
	"io"
	"sync"

	"github.com/klauspost/reedsolomon"
)

// A stream runs a code over readers and writers, a block of each at a time.
type stream struct {
	code                              *Code
	repairer                          *Repairer
	concurrentReads, concurrentWrites bool
	blocks                            sync.Pool // of *[][]byte, a block for each shard
	blockSize                         int
}

// NewStream returns e's code for streams. Each call holds a block of blockSize bytes for
// every shard, which must pass [Code.Fits]. The streams may be read, and written, all at once.
func NewStream(e *Repairer, blockSize int, concurrentReads, concurrentWrites bool) reedsolomon.StreamEncoder {
	s := &stream{code: e.code, repairer: e, concurrentReads: concurrentReads, concurrentWrites: concurrentWrites, blockSize: blockSize}
	s.blocks.New = func() any {
		blocks := Allocate(s.code.TotalShards(), blockSize)
		return &blocks
	}
	return s
}

func (s *stream) Encode(data []io.Reader, parity []io.Writer) error {
	if len(data) != s.code.Data || len(parity) != s.code.Parity {
		return reedsolomon.ErrTooFewShards
	}
	return s.eachBlock(data, func(blocks [][]byte, size int) (bool, error) {
		for i := len(data); i < len(blocks); i++ {
			blocks[i] = blocks[i][:size]
		}
		if err := s.code.Encode(blocks); err != nil {
			return false, err
		}
		return true, s.write(parity, blocks[len(data):])
	})
}

func (s *stream) Verify(shards []io.Reader) (ok bool, err error) {
	if len(shards) != s.code.TotalShards() {
		return false, reedsolomon.ErrTooFewShards
	}
	err = s.eachBlock(shards, func(blocks [][]byte, _ int) (_ bool, err error) {
		ok, err = s.code.Verify(blocks)
		return ok, err
	})
	return ok && err == nil, err
}

func (s *stream) Reconstruct(valid []io.Reader, fill []io.Writer) error {
	if n := s.code.TotalShards(); len(valid) != n || len(fill) != n {
		return reedsolomon.ErrTooFewShards
	}
	var l Loss
	for i := range valid {
		if valid[i] == nil {
			l = l.Add(i, fill[i] != nil)
		} else if fill[i] != nil {
			return reedsolomon.ErrReconstructMismatch
		}
	}
	// One program serves every block, whether or not the cache has room for it.
	repair := sync.OnceValues(func() (Routine, error) { return s.repairer.Routine(l) })
	return s.eachBlock(valid, func(blocks [][]byte, size int) (bool, error) {
		r, err := repair()
		if err != nil {
			return false, s.repairer.explain(err)
		}
		for i := range l.all() {
			blocks[i] = blocks[i][:size]
		}
		if err := s.code.Run(r, blocks); err != nil {
			return false, err
		}
		return true, s.write(fill, blocks)
	})
}

// eachBlock reads the streams in step and passes each set of blocks to use,
// until they end or use returns false or an error. There is a block for every
// shard. Those of shards without a reader are empty, with room to grow.
func (s *stream) eachBlock(readers []io.Reader, use func(blocks [][]byte, size int) (bool, error)) error {
	pooled := s.blocks.Get().(*[][]byte)
	defer s.blocks.Put(pooled)
	blocks := *pooled
	for started := false; ; started = true {
		for i := range blocks {
			blocks[i] = blocks[i][:0]
		}
		size, err := s.read(blocks, readers)
		switch {
		case err != nil:
			return err
		case size == 0 && !started:
			return reedsolomon.ErrShardNoData
		case size == 0:
			return nil
		}
		if more, err := use(blocks, size); err != nil || !more || size < s.blockSize {
			return err
		}
	}
}

// read takes the next block from each reader, and returns their common length.
func (s *stream) read(blocks [][]byte, readers []io.Reader) (int, error) {
	err := forEach(readers, s.concurrentReads, func(i int, r io.Reader) error {
		n, err := readBlock(r, blocks[i][:s.blockSize])
		blocks[i] = blocks[i][:n]
		if err != nil {
			return reedsolomon.StreamReadError{Err: err, Stream: i}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	size := -1
	for i, r := range readers {
		if r == nil {
			continue
		}
		if size >= 0 && len(blocks[i]) != size {
			return 0, reedsolomon.ErrShardSize
		}
		size = len(blocks[i])
	}
	return max(size, 0), nil
}

// readBlock fills block, or as much of it as r has left. With io.ReadFull, a
// reader's own io.ErrUnexpectedEOF, as from a cut-off download, would look like
// the end of the shard.
func readBlock(r io.Reader, block []byte) (n int, err error) {
	for n < len(block) && err == nil {
		var read int
		read, err = r.Read(block[n:])
		n += read
	}
	if err == io.EOF {
		err = nil
	}
	return n, err
}

func (s *stream) write(writers []io.Writer, blocks [][]byte) error {
	return forEach(writers, s.concurrentWrites, func(i int, w io.Writer) error {
		if err := writeAll(w, blocks[i]); err != nil {
			return reedsolomon.StreamWriteError{Err: err, Stream: i}
		}
		return nil
	})
}

// forEach calls do for each stream that is not nil, and returns the error of the
// lowest one that failed.
func forEach[S comparable](streams []S, concurrently bool, do func(i int, stream S) error) error {
	var (
		none    S
		running sync.WaitGroup
		errs    []error
	)
	if concurrently {
		errs = make([]error, len(streams))
	}
	for i, stream := range streams {
		if stream == none {
			continue
		}
		if concurrently {
			running.Add(1)
			go func() {
				defer running.Done()
				errs[i] = do(i, stream)
			}()
		} else if err := do(i, stream); err != nil {
			return err
		}
	}
	running.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
