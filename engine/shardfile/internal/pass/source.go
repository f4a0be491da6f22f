package pass

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"syscall"

	"github.com/ldpc/ldpc/engine/shardfile/internal/format"
	"github.com/ldpc/ldpc/internal/safefile"
)

// maxLookahead bounds what is read of a stream to learn whether it is a short one.
const maxLookahead = 32 << 20

// A seekableFile is the part of *os.File that lets workers read side by side.
type seekableFile interface {
	io.ReaderAt
	io.Seeker
	Stat() (fs.FileInfo, error)
}

// A Source cuts the input of Split into stripes.
type Source struct {
	ctx    context.Context
	stream io.Reader
	length int64 // where it is known from the start, and otherwise 0

	// These are set for a regular file.
	file       seekableFile
	info       fs.FileInfo
	start      int64
	positional bool // workers read it side by side, and not as a stream

	mu      sync.Mutex
	ahead   []byte // read from the stream, and in no stripe yet
	ended   bool   // the stream must not be read again
	stripes int64
	total   int64
}

func NewSource(ctx context.Context, r io.Reader) *Source {
	src := &Source{ctx: ctx, stream: r}
	if f, ok := r.(seekableFile); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if start, err := f.Seek(0, io.SeekCurrent); err == nil {
				src.file, src.info, src.start = f, info, start
			}
		}
	}
	return src
}

// Measure returns l with a block size that suits the input, and with the input's length unless
// that is a long stream. Small files are read as streams, since those of /proc misstate their size.
func (src *Source) Measure(l format.Layout) (_ format.Layout, err error) {
	lookahead := min(format.WantedStripes*int64(l.Data)*int64(l.ChooseBlockSize(format.MaxLength)), maxLookahead)
	if src.file != nil && src.info.Size()-src.start >= lookahead {
		src.length, src.positional = src.info.Size()-src.start, true
	} else {
		ahead := make([]byte, lookahead)
		var n int
		n, err = src.fill(ahead)
		if src.ahead = ahead[:n]; !src.ended {
			// Larger blocks would leave a stream that ends soon after with few stripes.
			l.BlockSize = l.ChooseBlockSize(max(2*maxLookahead, int64(l.Data)*format.WantedStripes*format.PageBlock))
			return l, err
		}
		src.length = int64(n)
	}
	l.Length, l.BlockSize = src.length, l.ChooseBlockSize(src.length)
	return l, err
}

// fill reads until b is full or the stream ends. Unlike io.ReadFull it tells the
// end from a reader's own io.ErrUnexpectedEOF, which means a truncated input.
func (src *Source) fill(b []byte) (int, error) {
	filled := copy(b, src.ahead)
	if src.ahead = src.ahead[filled:]; len(src.ahead) == 0 {
		src.ahead = nil
	}
	for filled < len(b) && !src.ended {
		if err := src.ctx.Err(); err != nil {
			return filled, err
		}
		n, err := src.stream.Read(b[filled:])
		filled += n
		if src.ended = err != nil; src.ended && err != io.EOF {
			return filled, src.cannotRead(err)
		}
	}
	return filled, nil
}

// Next is a pass's next function. It reads a stream's part of the stripe at
// once, and leaves a file's to Load.
func (src *Source) Next(s *Stripe) (err error) {
	src.mu.Lock()
	defer src.mu.Unlock()
	var n int
	if src.positional {
		n = int(min(src.length-src.total, s.layout.StripeLength()))
	} else if n, err = src.fill(s.buffer[:s.layout.StripeLength()]); err != nil {
		return err
	}
	if n == 0 {
		return io.EOF
	}
	s.reset(src.stripes, n)
	src.stripes++
	src.total += int64(n)
	return nil
}

// Load completes the data blocks of s from first up to end, with their padding.
func (src *Source) Load(s *Stripe, first, end int) error {
	from, to := first*s.blockSize, end*s.blockSize
	padding := min(max(s.Length, from), to)
	clear(s.buffer[padding:to])
	if !src.positional {
		return nil
	}
	part := s.buffer[from:padding]
	switch n, err := src.file.ReadAt(part, src.start+s.Number*s.layout.StripeLength()+int64(from)); {
	case n == len(part):
		return nil
	case err == io.EOF:
		return src.changed()
	default:
		return src.cannotRead(err)
	}
}

// Finish returns the input's length. It refuses a file that was written to in
// the meantime, whose stripes would come from different versions of it.
func (src *Source) Finish() (int64, error) {
	if src.file == nil {
		return src.total, nil
	}
	now, err := src.file.Stat()
	if err != nil {
		return 0, src.cannotRead(err)
	}
	if now.Size() != src.info.Size() || !now.ModTime().Equal(src.info.ModTime()) {
		return 0, src.changed()
	}
	if src.positional { // leave the file as reading it would have
		if _, err := src.file.Seek(src.start+src.total, io.SeekStart); err != nil {
			return 0, src.cannotRead(err)
		}
	}
	return src.total, nil
}

func (src *Source) changed() error {
	return fmt.Errorf("%s changed while it was being read", src.info.Name())
}

func (src *Source) cannotRead(err error) error {
	if src.ctx.Err() != nil {
		return src.ctx.Err()
	}
	return fmt.Errorf("cannot read the input: %w", err)
}

// Existing returns the input's file, or the zero value for a stream.
func (src *Source) Existing() safefile.Existing {
	if f, ok := src.file.(*os.File); ok {
		return safefile.Existing{Path: f.Name(), Info: src.info}
	}
	return safefile.Existing{Info: src.info}
}

// Access returns who may read the input. A stream sets no limit.
func (src *Source) Access() safefile.Access {
	if f, ok := src.file.(syscall.Conn); ok {
		return safefile.AccessOfOpen(f, src.info)
	} else if src.file != nil {
		return safefile.AccessByMode(src.info)
	}
	return safefile.Access{}
}

// LeastLength returns the input's length, or for a stream that goes on what has been read of it.
func (src *Source) LeastLength() (length int64, whole bool) {
	if src.file != nil {
		return max(src.info.Size()-src.start, src.total), true
	}
	return src.total + int64(len(src.ahead)), src.ended
}
