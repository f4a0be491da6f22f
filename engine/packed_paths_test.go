package engine

import (
	"bytes"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ldpc/ldpc/engine/internal/route"
	"github.com/ldpc/ldpc/internal/guard"
	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
	"github.com/ldpc/ldpc/schedule"
	"github.com/ldpc/ldpc/schedule/tanner"
)

func TestMain(m *testing.M) { jittest.Main(m) }

// encodeGuarded returns what encode writes between two guards, at any alignment.
func encodeGuarded(t *testing.T, rng *rand.Rand, size int, encode func(codewords []byte) error) []byte {
	t.Helper()
	margin := 128 + rng.IntN(64)
	before := dirty(rng, size+2*margin)
	after := slices.Clone(before)
	if err := encode(after[margin : margin+size]); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(after[:margin], before[:margin]) || !bytes.Equal(after[margin+size:], before[margin+size:]) {
		t.Fatalf("bytes outside the %d of the codewords were changed", size)
	}
	return after[margin : margin+size]
}

// slicing returns the path that every program has.
func slicing(e *Encoder) route.Encode { return e.slicedPaths(0)[0].Encode }

// madePaths returns the paths of e, all ready, but for any that this machine cannot make.
func madePaths(t testing.TB, e *Encoder) (made []route.Path) {
	t.Helper()
	paths := must(e.packedPaths())
	if len(paths) > route.MaxPaths {
		t.Errorf("%s, n = %d: the router would leave out some of %d paths", e.Kernel(), e.n, len(paths))
	}
	for _, path := range paths {
		var err error
		if path.Encode == nil {
			path.Encode, err = path.Make()
		}
		if err == nil {
			made = append(made, path)
		} else if !errors.Is(err, errors.ErrUnsupported) {
			t.Fatalf("%s, n = %d: making %s: %v", e.Kernel(), e.n, path.Name, err)
		}
	}
	return made
}

// wantPathsAlike compares each path on each kernel, and the choice of EncodePacked,
// with slicing, and that with H. The buffers first start and then end at a guard page.
// It returns the names of the paths.
func wantPathsAlike(t *testing.T, rng *rand.Rand, p *schedule.Program, count int) (names map[string]bool) {
	t.Helper()
	messages := dirty(rng, count*packedSize(len(p.MessageBits())))
	reference := must(New(p))
	want := make([]byte, count*packedSize(reference.sentBits))
	if err := slicing(reference)(want, messages, count); err != nil {
		t.Fatal(err)
	}
	if reference.sentBits == reference.n {
		wantCodewords(t, p, want[:packedSize(reference.n)], messages)
	}
	stale, fenced := dirty(rng, len(want)), []packedCall{
		{codewords: guard.AtStart(t, len(want)), messages: guard.AtStart(t, len(messages))},
		{codewords: guard.AtEnd(t, len(want)), messages: guard.AtEnd(t, len(messages))},
	}
	names = make(map[string]bool)
	for _, kernel := range Kernels() {
		e := must(New(p, WithKernel(kernel), WithWorkers(1+rng.IntN(3))))
		paths := map[string]route.Encode{"EncodePacked": func(codewords, messages []byte, _ int) error { return e.EncodePacked(codewords, messages) }}
		for _, path := range madePaths(t, e) {
			paths[path.Name], names[path.Name] = path.Encode, true
		}
		for _, name := range slices.Sorted(maps.Keys(paths)) {
			for _, b := range fenced {
				copy(b.messages, messages)
				copy(b.codewords, stale)
				if err := paths[name](b.codewords, b.messages, count); err != nil || !bytes.Equal(b.codewords, want) || !bytes.Equal(b.messages, messages) {
					t.Fatalf("%s, n = %d, %d rows: %s differs from slicing, or changed the messages; error %v", kernel, e.n, count, name, err)
				}
			}
		}
	}
	return names
}

// wifiShaped returns a code of the size and density of Wi-Fi's at rate 1/2.
func wifiShaped(z int) *tanner.Graph {
	rng := rand.New(rand.NewPCG(15, 3))
	return must(tanner.New(24*z, randomBase(rng, z, 12, 12, 0.38).dualDiagonal(rng, z, 12).lift(z)))
}

func TestFewMessagesAreNotSliced(t *testing.T) {
	p := must(schedule.Compile(wifiShaped(81)))
	for _, kernel := range Kernels() {
		for count, want := range map[int]int{0: 0, 1: 0, 4: 0, 4096: 4096, 4097: 4096} {
			e, sliced := must(New(p, WithKernel(kernel))), 0
			paths := slices.DeleteFunc(must(e.packedPaths()), func(path route.Path) bool { return path.Encode == nil })
			for i := range paths {
				if paths[i].Name == "sliced" {
					paths[i].Encode = func(_, _ []byte, count int) error { sliced += count; return nil }
				}
			}
			messages, codewords := packedBuffers(e, count)
			if err := route.New(paths).Encode(codewords, messages, count); err != nil || sliced != want {
				t.Errorf("%s: %d of %d messages are sliced, want %d; error %v", kernel, sliced, count, want, err)
			}
		}
	}
	wantPathsAlike(t, rand.New(rand.NewPCG(15, 4)), p, 4097)
}

func TestOneMessageIsCheckedEvenAfterOthers(t *testing.T) {
	e := must(New(must(schedule.Compile(wifiShaped(27)))))
	message, codeword := packedBuffers(e, 1)
	if err := e.EncodePacked(codeword, message); err != nil {
		t.Fatal(err)
	}
	for name, err := range map[string]error{
		"a short codeword": e.EncodePacked(codeword[1:], message),
		"a short message":  e.EncodePacked(codeword, message[1:]),
		"an overlap":       e.EncodePacked(codeword, codeword[:len(message)]),
	} {
		if err == nil {
			t.Errorf("%s is no error", name)
		}
	}
}

func TestCirculantsAreCompiledOnceThatPays(t *testing.T) {
	e := must(New(must(schedule.Compile(wifiShaped(81)))))
	if !jittest.Compiles(e.Kernel()) {
		t.Skip("no machine code is made here")
	}
	jittest.Deferring(t)
	messages, codewords := packedBuffers(e, 1)
	before, calls := jit.ReadStats().Compiled, 0
	for ; jit.ReadStats().Compiled == before && calls < 1e5; calls++ {
		if err := e.EncodePacked(codewords, messages); err != nil {
			t.Fatal(err)
		}
	}
	if calls < 100 || calls == 1e5 {
		t.Errorf("it took %d calls, want some thousands", calls)
	}
}
