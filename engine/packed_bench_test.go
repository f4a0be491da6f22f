package engine

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ldpc/ldpc/internal/circulant"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

// BenchmarkPacked counts the bytes of the messages.
func BenchmarkPacked(b *testing.B) {
	for _, n := range []int{1008, 8000} {
		h := must(tanner.Regular(n, 3, 6, 1))
		for _, labels := range []struct {
			name string
			opts []schedule.Option
		}{{"first", nil}, {"fastest", []schedule.Option{schedule.Fastest()}}} {
			b.Run(fmt.Sprintf("n=%d/labels=%s", n, labels.name), func(b *testing.B) {
				p := must(schedule.Compile(h, labels.opts...))
				for _, c := range []struct{ rows, workers int }{{1, 1}, {64, 1}, {4096, 1}, {65536, 1}, {65536, 2}} {
					b.Run(fmt.Sprintf("rows=%d/workers=%d", c.rows, c.workers), func(b *testing.B) {
						benchmarkPackedCalls(b, must(New(p, WithWorkers(c.workers))), c.rows)
					})
				}
			})
		}
	}
}

func benchmarkPackedCalls(b *testing.B, e *Encoder, rows int) {
	messages, codewords := packedBuffers(e, rows)
	timeCall(b, "Encode", len(messages), func() error { return e.EncodePacked(codewords, messages) })
	timeCall(b, "Check", len(messages), func() error { return second(e.CheckPacked(codewords)) })
	timeCall(b, "Extract", len(messages), func() error { return e.ExtractPacked(messages, codewords) })
}

func packedBuffers(e *Encoder, rows int) (messages, codewords []byte) {
	return dirty(rand.New(rand.NewPCG(1, 2)), rows*packedSize(len(e.message))), make([]byte, rows*e.CodewordSize())
}

func timeCall(b *testing.B, name string, messageBytes int, call func() error) {
	if err := call(); err != nil { // The first call makes the plans.
		b.Fatal(err)
	}
	b.Run("call="+name, func(b *testing.B) {
		b.SetBytes(int64(messageBytes))
		for b.Loop() {
			if err := call(); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkPackedBatches times calls on published quasi-cyclic codes, as
// EncodePacked makes them and by slicing alone, beside one call of Encode256.
func BenchmarkPackedBatches(b *testing.B) {
	for _, c := range []struct {
		name, file string
		z          int // if not that of the file
	}{
		{"5G-1-384", "nr_bg1_z384", 0}, {"5G-2-208", "nr_bg2_z384", 208}, {"5G-2-64", "nr_bg2_z384", 64},
		{"Wi-Fi-1944", "wifi_1944_r12", 0}, {"DVB-S2", "dvbs2_64800_r12", 0},
	} {
		b.Run("code="+c.name, func(b *testing.B) {
			h := corpusMatrix(b, "plain/"+c.file+".txt")
			if c.z != 0 {
				h = withBlockSize(h, c.z)
			}
			e := must(New(must(schedule.Compile(h))))
			sliced := slicing(e)
			words := make([][4]uint64, e.n)
			timeCall(b, "Encode256", 256*len(e.message)/8, func() error { return e.Encode256(words) })
			for _, rows := range []int{1, 8, 64, 4096} {
				messages, codewords := packedBuffers(e, rows)
				timeCall(b, fmt.Sprint("EncodePacked/rows=", rows), len(messages), func() error { return e.EncodePacked(codewords, messages) })
				timeCall(b, fmt.Sprint("sliced/rows=", rows), len(messages), func() error { return sliced(codewords, messages, rows) })
			}
		})
	}
}

// withBlockSize lifts the base matrix of h anew, with its shifts modulo z.
func withBlockSize(h *tanner.Graph, z int) *tanner.Graph {
	found := circulant.Find(h)
	base := make(baseMatrix, len(found.Rows))
	for i, row := range found.Rows {
		base[i] = make([][]int, found.Blocks)
		for _, term := range row {
			base[i][term.Block] = []int{int(term.Shift)}
		}
	}
	return must(tanner.New(found.Blocks*z, base.lift(z)))
}
