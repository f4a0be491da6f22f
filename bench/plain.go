package bench

import (
	"bytes"
	"crypto/subtle"
	"errors"
	"slices"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/bench/internal/onepass"
	"github.com/ldpc/ldpc/bench/internal/verify"
)

// plainSlack is the room that plainXOR needs beyond the columns, to move its six parts apart.
const plainSlack = 7 * 4096

// plainXOR returns the yardstick for the engine: one streaming vector loop that
// XORs five sixths of the shards' memory into the last. It also returns the bytes read.
func (w *workload) plainXOR(kernelName string) (*contender, int, error) {
	kernel, err := asm.Choose(kernelName)
	if err != nil {
		return nil, 0, err
	}
	const line, linesInPage = 64, 64
	lines := max(len(w.columns)/line/6, 1)
	// The parts start a sixth of a page apart, so that they do not fight for cache sets.
	stride := lines + (linesInPage+linesInPage/6-lines%linesInPage)%linesInPage
	memory := w.scratch[:6*stride*line]
	part := func(i int) []byte { return memory[i*stride*line:][:lines*line] }
	dst, srcs := part(5), [5][]byte{part(0), part(1), part(2), part(3), part(4)}

	call := func() error { return kernel.XOR5(dst, srcs) }
	check := func() error {
		w.fill(memory)
		if err := call(); err != nil {
			return err
		}
		for _, src := range srcs {
			subtle.XORBytes(dst, dst, src)
		}
		if bytes.Count(dst, []byte{0}) != len(dst) {
			return errors.New("its result is not the XOR of its sources")
		}
		return nil
	}
	return &contender{name: "the plain XOR", call: call, check: check}, 5 * len(dst), nil
}

// plainCopies returns the yardsticks for encoding count packed messages: ways to read each of
// their bytes once, and to write each byte of the codewords. Those beyond the messages' are zeros.
func plainCopies(codewords, messages []byte, count int) (copies []*batch) {
	// Go clears 2 KiB and more with a string instruction, which some CPUs are slow to start.
	var zeros [1024]byte
	clearInPieces := func(b []byte) {
		for len(b) > 0 {
			b = b[copy(b, zeros[:]):]
		}
	}
	rest := codewords[min(len(messages), len(codewords)):]
	for _, clearRest := range []func([]byte){func(b []byte) { clear(b) }, clearInPieces} {
		call := func() error {
			for unread := messages; len(unread) > 0; { // more than once only if most is punctured
				unread = unread[copy(codewords, unread):]
			}
			clearRest(rest)
			return nil
		}
		check := func() error {
			random := newRandom()
			random.Read(messages)
			random.Read(codewords)
			err := call()
			last := messages[(len(messages)-1)/len(codewords)*len(codewords):]
			if !bytes.HasPrefix(codewords, last) || bytes.Count(rest, []byte{0}) != len(rest) {
				return errors.New("its result is not the messages and zeros")
			}
			return err
		}
		copies = append(copies, &batch{contender{name: "a plain copy", call: call, check: check}, count})
	}
	return copies
}

// onePass returns the yardsticks for encoding a stripe: ways to read each data
// shard once and write each parity shard once. They overwrite our parity.
// If cold is not nil, they are timed on its stripes.
func (s *stripe) onePass(kernelName string, cold *ring) ([]*contender, error) {
	kernel, err := asm.Choose(kernelName)
	if err != nil {
		return nil, err
	}
	parity := s.parity[ldpcParity]
	shards := slices.Concat(s.data, parity)
	passes, err := onepass.Passes(kernel, s.Data, s.Parity)
	var contenders []*contender
	for _, pass := range passes {
		call := func() error { return pass.Run(shards) }
		if cold != nil {
			call = func() error { return pass.Run(cold.next()) }
		}
		check := func() error {
			s.scramble(parity)
			if err := pass.Run(shards); err != nil {
				return err
			}
			return verify.RunSums(s.data, parity)
		}
		contenders = append(contenders, &contender{name: "one pass " + pass.Name, call: call, check: check})
	}
	return contenders, err
}
