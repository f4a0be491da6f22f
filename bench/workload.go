package bench

import (
	"bytes"
	"cmp"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/bench/internal/baseline"
	"github.com/ldpc/ldpc/bench/internal/report"
	"github.com/ldpc/ldpc/bench/internal/verify"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// A workload is the buffers of one code. All contenders share them, so that
// none has better luck with addresses than another.
type workload struct {
	h      *tanner.Graph
	k      int
	random *rand.ChaCha8

	words64  []uint64
	words256 [][4]uint64
	messages []byte // packed, as many as the shards hold

	// Only one contender runs at a time, so these are all views of one buffer.
	scratch   []byte
	columns   []byte   // the shards, end to end
	shards    [][]byte // one for each column
	codewords []byte   // packed
}

// workloadBytes is the memory that newWorkload takes.
func workloadBytes(n, k, shardSize int) float64 {
	const perColumn = 8 + 32 + 2*24 // words, and the slices of shards here and in a check
	return (float64(n)+float64(k)+16)*float64(shardSize) + perColumn*float64(n) + plainSlack
}

func newWorkload(h *tanner.Graph, k, shardSize int) *workload {
	n, lanes := h.Bits(), 8*shardSize
	w := &workload{h: h, k: k, random: newRandom(), words64: make([]uint64, n), words256: make([][4]uint64, n)}
	w.messages, w.scratch = asm.Aligned(lanes*packedSize(k)), asm.Aligned(lanes*packedSize(n)+plainSlack)
	w.columns, w.codewords = w.scratch[:n*shardSize], w.scratch[:lanes*packedSize(n)]
	w.shards = slices.AppendSeq(make([][]byte, 0, n), slices.Chunk(w.columns, shardSize))
	return w
}

// fill writes random bytes to buffer. It returns a stream that gives the same
// ones again, so that a check needs no copy of them.
func (w *workload) fill(buffer []byte) io.Reader {
	var seed [32]byte
	w.random.Read(seed[:])
	rand.NewChaCha8(seed).Read(buffer)
	return rand.NewChaCha8(seed)
}

func packedSize(bits int) int { return (bits + 7) / 8 }

func (w *workload) lanes() int { return 8 * len(w.shards[0]) }

// A slicedEncoder is an engine.Encoder, or in tests a faulty one.
type slicedEncoder interface {
	Encode64(words []uint64) error
	Encode256(words [][4]uint64) error
	EncodeShards(shards [][]byte) error
	EncodePacked(codewords, messages []byte) error
}

// A batch is a contender that encodes so many codewords in each call.
type batch struct {
	contender
	codewords int
}

func (b *batch) speed(k int) *report.Speed {
	if b == nil {
		return nil
	}
	return &report.Speed{Timing: b.timing(), Codewords: b.codewords, Gbps: float64(k) * float64(b.codewords) / b.samples.Median() / 1e9}
}

// speedBeside is speed, with the speed-up of ours over b.
func (b *batch) speedBeside(ours *batch, k int) *report.Speed {
	s := b.speed(k)
	if b != nil && b != ours {
		s.Speedup = ours.over(b)
	}
	return s
}

// contendersOf leaves out the batches that are nil.
func contendersOf(batches ...*batch) (contenders []*contender) {
	for _, b := range batches {
		if b != nil {
			contenders = append(contenders, &b.contender)
		}
	}
	return contenders
}

func fastestOf(batches []*batch) *batch {
	return slices.MaxFunc(batches, func(a, b *batch) int { return cmp.Compare(a.speed(1).Gbps, b.speed(1).Gbps) })
}

// over returns how many times faster b is than other, codeword for codeword.
func (b *batch) over(other *batch) float64 {
	return b.speedup(&other.contender) * float64(b.codewords) / float64(other.codewords)
}

// inLanes returns a contender that works in place on columns laid end to end.
func (w *workload) inLanes(name string, message []int, columns []byte, call func() error) *batch {
	check := func() error {
		before := w.fill(columns)
		if err := call(); err != nil {
			return err
		}
		return verify.Lanes(w.h, message, before, columns)
	}
	return &batch{contender{name: name, call: call, check: check, adapts: true}, len(columns) / w.h.Bits() * 8}
}

func (w *workload) inShards(name string, message []int, enc slicedEncoder) *batch {
	return w.inLanes(name+" on shards", message, w.columns, func() error { return enc.EncodeShards(w.shards) })
}

func (w *workload) packed(name string, message []int, enc slicedEncoder, count int) *batch {
	inSize := packedSize(w.k)
	messages, codewords := w.messages[:count*inSize], w.codewords[:count*packedSize(w.h.Bits())]
	call := func() error { return enc.EncodePacked(codewords, messages) }
	check := func() error {
		w.random.Read(codewords)
		given := w.fill(messages) // padding and all, which the encoder must ignore
		if err := call(); err != nil {
			return err
		}
		return verify.Packed(w.h, message, given, codewords)
	}
	return &batch{contender{name: name + " on packed messages", call: call, check: check, adapts: true}, count}
}

// layouts holds an encoder's batches at 64 lanes, at 256, on shards and packed.
type layouts [4]*batch

const (
	lanes64 = iota
	lanes256
	onShards
	onPacked
)

func (w *workload) sliced(name string, message []int, enc slicedEncoder) layouts {
	return layouts{
		lanes64:  w.inLanes(name+" at 64 lanes", message, asm.Bytes(w.words64), func() error { return enc.Encode64(w.words64) }),
		lanes256: w.inLanes(name+" at 256 lanes", message, asm.Bytes(w.words256), func() error { return enc.Encode256(w.words256) }),
		onShards: w.inShards(name, message, enc),
		onPacked: w.packed(name, message, enc, w.lanes()),
	}
}

// classic returns a baseline that takes one codeword at a time. It is listed
// under the packed layout, since that too takes whole messages.
func (w *workload) classic(name string, message []int, enc baseline.Classic) layouts {
	// So few messages stay in the cache, but are still too many bits for a branch predictor to learn.
	count := min(max(1<<17/w.k, 2), 64)
	messages := make([][]byte, count)
	for i := range messages {
		messages[i] = make([]byte, w.k)
		w.random.Read(messages[i])
		for j := range messages[i] {
			messages[i][j] &= 1
		}
	}
	enc.Load(messages)
	call := func() error {
		enc.Encode()
		return nil
	}
	check := func() error {
		enc.Encode()
		for i := range messages {
			before := make([]byte, w.h.Bits())
			for j, bit := range message {
				before[bit] = messages[i][j]
			}
			if err := verify.Lanes(w.h, message, bytes.NewReader(before), enc.Codeword(i)); err != nil {
				return err
			}
		}
		return nil
	}
	return layouts{onPacked: {contender{name: name, call: call, check: check}, count}}
}
