package reedsolomon

import (
	"runtime"

	peer "github.com/klauspost/reedsolomon"

	"github.com/ldpc/ldpc/asm"
	"github.com/ldpc/ldpc/internal/cpucache"
	"github.com/ldpc/ldpc/internal/multiply"
)

// An Option changes how an encoder works. Later options override earlier ones.
type Option func(*options)

// options holds what the options mean to us. Its zero value is the default.
type options struct {
	forPeer []peer.Option // all of them, for the calls that go to the other library

	matrix                 matrixKind
	custom                 [][]byte
	fastOneParity, leopard bool

	maxGoroutines, minSplitSize, shardSize int
	noInversionCache                       bool

	// The instruction sets that are turned off. noGFNI is for 64-byte vectors, and noAVXGFNI for 32.
	noAVX2, noAVX512, noGFNI, noAVXGFNI, noNEON, noSVE bool

	concurrentReads, concurrentWrites bool
	streamBlockSize                   int
}

func configure(opts []Option) *options {
	o := &options{forPeer: make([]peer.Option, 0, len(opts))}
	for _, opt := range opts {
		opt(o)
	}
	return o
}

// option returns the Option that passes theirs on, and notes its meaning with set.
func option(theirs peer.Option, set func(*options)) Option {
	return func(o *options) {
		o.forPeer = append(o.forPeer, theirs)
		set(o)
	}
}

// passOn returns an Option that means nothing to our own code.
func passOn(theirs peer.Option) Option { return option(theirs, func(*options) {}) }

// kernel returns the fastest kernel that the options and LDPC_KERNEL allow, or false if the
// other library is better at what they leave.
func (o *options) kernel() (asm.Kernel, bool) {
	k, err := asm.Choose("")
	if err != nil {
		return k, false // that library has no such error, so we must not fail either
	}
	if k.Name() == "avx512" && (o.noGFNI || o.noAVX512 && !multiply.UsesGFNI(k)) {
		k, _ = asm.Choose("avx2") // which every CPU with AVX-512 has
	}
	if k.Name() == "avx2" && o.noAVXGFNI {
		k = multiply.WithoutGFNI(k)
	}
	switch k.Name() {
	case "avx512", "avx2":
		return k, !o.noAVX2
	case "neon":
		return k, !o.noNEON && !o.noSVE
	}
	return k, false
}

// workers returns the most goroutines for one call, by the other library's rules.
func (o *options) workers(k asm.Kernel, parity int) int {
	workers := min(runtime.GOMAXPROCS(0), 8)
	if multiply.UsesGFNI(k) {
		workers = min(workers, 4)
	}
	split := o.minSplitSize
	if split == 0 {
		split = max(cpucache.Here.L1/(parity+1), 1024)
	}
	switch {
	case o.shardSize > 0 && o.shardSize/2 <= split:
		return 1
	case o.shardSize <= 0 && o.maxGoroutines > 0:
		return min(workers, o.maxGoroutines)
	}
	return workers
}

// WithMaxGoroutines limits the goroutines of one call. It is ignored unless n is positive.
func WithMaxGoroutines(n int) Option {
	return option(peer.WithMaxGoroutines(n), func(o *options) {
		if n > 0 {
			o.maxGoroutines = n
		}
	})
}

// WithAutoGoroutines chooses the goroutines for shards of that size, and overrides
// [WithMaxGoroutines]. It is ignored unless shardSize is positive.
func WithAutoGoroutines(shardSize int) Option {
	return option(peer.WithAutoGoroutines(shardSize), func(o *options) { o.shardSize = shardSize })
}

// WithMinSplitSize gives each goroutine at least about n bytes of a shard. It is ignored
// unless n is positive.
func WithMinSplitSize(n int) Option {
	return option(peer.WithMinSplitSize(n), func(o *options) {
		if n > 0 {
			o.minSplitSize = n
		}
	})
}

// WithConcurrentStreams is [WithConcurrentStreamReads] and [WithConcurrentStreamWrites] in one.
func WithConcurrentStreams(enabled bool) Option {
	return option(peer.WithConcurrentStreams(enabled), func(o *options) { o.concurrentReads, o.concurrentWrites = enabled, enabled })
}

// WithConcurrentStreamReads makes a [StreamEncoder] read all its streams at the same time.
func WithConcurrentStreamReads(enabled bool) Option {
	return option(peer.WithConcurrentStreamReads(enabled), func(o *options) { o.concurrentReads = enabled })
}

// WithConcurrentStreamWrites makes a [StreamEncoder] write all its streams at the same time.
func WithConcurrentStreamWrites(enabled bool) Option {
	return option(peer.WithConcurrentStreamWrites(enabled), func(o *options) { o.concurrentWrites = enabled })
}

// WithStreamBlockSize sets how many bytes of each shard a [StreamEncoder] holds at a time.
// The default is the size given to [WithAutoGoroutines], or else 4 MiB.
func WithStreamBlockSize(n int) Option {
	return option(peer.WithStreamBlockSize(n), func(o *options) { o.streamBlockSize = n })
}

// WithInversionCache says whether to keep the solutions of recent losses. The default is to keep them.
func WithInversionCache(enabled bool) Option {
	return option(peer.WithInversionCache(enabled), func(o *options) { o.noInversionCache = !enabled })
}

// WithSSE2 allows or forbids SSE2. Like the other options for instruction sets, it cannot
// turn on what the CPU lacks.
func WithSSE2(enabled bool) Option { return passOn(peer.WithSSE2(enabled)) }

// WithSSSE3 allows or forbids SSSE3.
func WithSSSE3(enabled bool) Option { return passOn(peer.WithSSSE3(enabled)) }

// WithAVX2 allows or forbids AVX2. Forbidding it also forbids what [WithAVXGFNI] allows.
func WithAVX2(enabled bool) Option {
	return option(peer.WithAVX2(enabled), func(o *options) { o.noAVX2, o.noAVXGFNI = !enabled, o.noAVXGFNI || !enabled })
}

// WithAVX512 allows or forbids AVX-512, with and without GFNI.
func WithAVX512(enabled bool) Option {
	return option(peer.WithAVX512(enabled), func(o *options) { o.noAVX512, o.noGFNI = !enabled, !enabled })
}

// WithGFNI allows or forbids GFNI on the vectors of AVX-512.
func WithGFNI(enabled bool) Option {
	return option(peer.WithGFNI(enabled), func(o *options) { o.noGFNI = !enabled })
}

// WithAVXGFNI allows or forbids GFNI on the vectors of AVX.
func WithAVXGFNI(enabled bool) Option {
	return option(peer.WithAVXGFNI(enabled), func(o *options) { o.noAVXGFNI = !enabled })
}

// WithNEON allows or forbids NEON. Forbidding it also forbids SVE.
func WithNEON(enabled bool) Option {
	return option(peer.WithNEON(enabled), func(o *options) { o.noNEON, o.noSVE = !enabled, o.noSVE || !enabled })
}

// WithSVE allows or forbids SVE.
func WithSVE(enabled bool) Option {
	return option(peer.WithSVE(enabled), func(o *options) { o.noSVE = !enabled })
}

// WithCauchyMatrix chooses a Cauchy matrix, which gives other parity than the default.
func WithCauchyMatrix() Option {
	return option(peer.WithCauchyMatrix(), func(o *options) { o.matrix = cauchy })
}

// WithJerasureMatrix chooses Jerasure's matrix, whose first parity shard is the XOR of the data.
func WithJerasureMatrix() Option {
	return option(peer.WithJerasureMatrix(), func(o *options) { o.matrix = jerasure })
}

// WithPAR1Matrix chooses the matrix of PAR version 1. It is not MDS: some repairs fail
// although enough shards are left.
func WithPAR1Matrix() Option {
	return option(peer.WithPAR1Matrix(), func(o *options) { o.matrix = par1 })
}

// WithFastOneParityMatrix makes the parity a plain XOR if there is only one parity shard.
func WithFastOneParityMatrix() Option {
	return option(peer.WithFastOneParityMatrix(), func(o *options) { o.fastOneParity = true })
}

// WithCustomMatrix gives the matrix, with a row for each parity shard and a column for each
// data shard. Further rows and columns are ignored. It overrides the other matrices.
func WithCustomMatrix(customMatrix [][]byte) Option {
	return option(peer.WithCustomMatrix(customMatrix), func(o *options) { o.custom = customMatrix })
}

// WithLeopardGF chooses Leopard, in GF(256) where the shards allow. Its parity differs, and
// its shard sizes must be multiples of 64.
func WithLeopardGF(enabled bool) Option {
	return option(peer.WithLeopardGF(enabled), func(o *options) { o.leopard = enabled })
}

// WithLeopardGF16 chooses Leopard in GF(2¹⁶), which is otherwise used only beyond 256 shards.
func WithLeopardGF16(enabled bool) Option {
	return option(peer.WithLeopardGF16(enabled), func(o *options) { o.leopard = enabled })
}

// WithWorkAllocator gives Leopard its work buffers. The other codes ignore it.
func WithWorkAllocator(alloc WorkAllocator) Option { return passOn(peer.WithWorkAllocator(alloc)) }
