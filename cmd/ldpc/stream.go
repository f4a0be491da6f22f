package main

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/ldpc/ldpc/cmd/internal/command"
	"github.com/ldpc/ldpc/cmd/internal/outfile"
	"github.com/ldpc/ldpc/cmd/internal/terminal"
	"github.com/ldpc/ldpc/cmd/internal/words"
	"github.com/ldpc/ldpc/engine"
	"github.com/ldpc/ldpc/schedule"
)

// streamFlags say where words come from and go to, and in what form.
type streamFlags struct {
	Format words.Format `enum:"packed,text,bytes,stream" default:"packed" placeholder:"packed|text|bytes|stream" help:"Eight bits a byte, most significant first, each word padded to a byte (the default); a line of 0s and 1s per word; a byte per bit; or packed with no padding between words."`
	Input  string       `short:"i" default:"-" placeholder:"IN" help:"Read this file, not standard input."`
	outputFlag
}

// noInput stands for the Input of a command that reads none. No user can give it, since
// an empty value is refused.
const noInput = ""

func (f *streamFlags) input() source { return source{"the input", f.Input} }

// codingFlags are what encode and extract share.
type codingFlags struct {
	codeArgument
	streamFlags
	rateFlags
	compileFlags
}

// withEncoder opens the output and compiles the code for work, which turns
// messages into codewords, or back.
func (f *codingFlags) withEncoder(env *environment, work func(env *environment, out *outfile.File, program *schedule.Program, encoder *engine.Encoder) error) error {
	if _, err := os.Stat(f.Input); err != nil && f.Input != "-" && f.Input != noInput { // say so now, not after a long compile
		return f.input().failure(err)
	}
	out, err := createCopy(env, f.Output, f.input(), f.source(), f.positions(), f.input())
	if err != nil {
		return err
	}
	defer out.Discard()
	if f.Format != words.Text && out.IsTerminal() {
		return fmt.Errorf("--format %s is binary, and the output is a terminal; use -o FILE or --format text", f.Format)
	}
	h, rate, err := f.openWithRate(env, &f.codeArgument)
	if err != nil {
		return err
	}
	program, err := f.compile(env, h, rate...)
	if err != nil {
		return err
	}
	encoder, err := engine.New(program, engine.WithWorkers(0))
	if err != nil {
		return err
	}
	return work(env, out, program, encoder)
}

// batchSize returns how many codewords of n bits to work on at once: enough to
// fill the widest lanes, and more only while they stay in the cache.
func batchSize(n int) int {
	const (
		lanes       = 512
		cacheBytes  = 1 << 20
		memoryBytes = 32 << 20
	)
	size := words.Size(n)
	return min(max(cacheBytes/size/lanes, 1)*lanes, memoryBytes/size)
}

// A pipeline is one run through the words of the input.
type pipeline struct {
	in          wordKind
	pad, canPad bool // see [words.Source]
	limit       int  // words in a batch

	use    func(batch []byte, first int64) error // is given each batch, packed
	writer *words.Writer                         // that use writes words to, or nil
}

// stream runs p, and commits out when all went well. It returns the number of words.
func (f *streamFlags) stream(env *environment, out *outfile.File, p pipeline) (int64, error) {
	noun, bits := p.in.noun, p.in.bits
	progress := terminal.NewProgress(env.stderr)
	defer progress.Close()
	if out.IsTerminal() {
		progress.Close() // it would be drawn through the data
	}
	notef := func(format string, args ...any) {
		progress.Clear()
		env.notef(format, args...)
	}
	var count int64
	read := func(r io.Reader, name string) error {
		if file, ok := r.(*os.File); ok && terminal.IsTerminal(file) {
			progress.Close()
			notef("reading %ss of %s from the terminal; -i IN reads a file", noun, terminal.Count(bits, "bit"))
		}
		reader := words.NewReader(progress.Reader(noun+"s", r), words.Source{
			Name: name, Noun: noun, Format: f.Format, Bits: bits, Pad: p.pad, CanPad: p.canPad, Fillers: p.in.fillers, Notef: notef,
		})
		for batch, err := range words.Batches(reader, words.Size(bits), p.limit) {
			if err == nil {
				err = env.ctx.Err()
			}
			if err == nil {
				err = p.use(batch, count)
			}
			if err != nil {
				return err
			}
			count += int64(len(batch) / words.Size(bits))
		}
		if out.Direct() {
			return nil
		}
		return command.Settle(env.ctx, r)
	}
	all := func() error {
		err := f.input().read(env, read)
		if p.writer != nil {
			err = cmp.Or(err, p.writer.Finish())
		}
		return err
	}
	if err := finish(env, out, all); err != nil {
		return 0, err
	}
	return count, nil
}
