package route

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ldpc/ldpc/internal/jit"
	"github.com/ldpc/ldpc/internal/jit/jittest"
)

// batches returns a ready path that takes that many cycles for each batch of rows. It
// writes its name, a letter, as the codeword of each message.
func batches(name string, rows int, cycles int64) Path {
	return Path{
		Name: name, Rows: rows,
		Cycles: func(count int) int64 { return int64((count+rows-1)/rows) * cycles },
		Encode: func(codewords, messages []byte, count int) error {
			if count == 0 || len(codewords) != count || len(messages) != 2*count {
				return fmt.Errorf("%d and %d bytes are not %d rows", len(codewords), len(messages), count)
			}
			copy(codewords, strings.Repeat(name, count))
			return nil
		},
	}
}

// priced makes a path wait for its price, and counts the calls of Make.
func priced(p Path, price int64, made *atomic.Int32, err error) Path {
	encode := p.Encode
	p.Encode, p.Price = nil, price
	p.Make = func() (Encode, error) {
		made.Add(1)
		return encode, err
	}
	return p
}

// taken returns the path that each of count messages took.
func taken(t *testing.T, r *Router, count int) string {
	codewords := make([]byte, count)
	if err := r.Encode(codewords, make([]byte, 2*count), count); err != nil {
		t.Error(err)
	}
	return string(codewords)
}

func TestCallsAreSplit(t *testing.T) {
	r := New([]Path{batches("a", 1, 10), batches("b", 4, 25), batches("c", 8, 40)})
	for range 2 { // The second time, the decisions are remembered.
		for _, want := range []string{"", "a", "aa", "bbb", "bbbb", "bbbba", "cccccc", "cccccccca", "ccccccccbbb"} {
			if got := taken(t, r, len(want)); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}

func TestNoPathAloneIsCheaper(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		paths := make([]Path, 1+rng.IntN(MaxPaths))
		for i := range paths {
			rows := 1 << rng.IntN(8)
			paths[i] = batches(string(rune('A'+i)), rows, int64(rows+rng.IntN(100)))
		}
		r := New(paths)
		for range 20 {
			count, cycles := 1+rng.IntN(600), int64(0)
			got := taken(t, r, count)
			for _, p := range paths {
				cycles += p.Cycles(strings.Count(got, p.Name))
			}
			if strings.Contains(got, "\x00") || slices.ContainsFunc(paths, func(p Path) bool { return p.Cycles(count) < cycles }) {
				t.Fatalf("%d messages took the paths %q", count, got)
			}
		}
	}
}

func TestAPathIsMadeOnceItHasPaid(t *testing.T) {
	jittest.Deferring(t)
	var made atomic.Int32
	paths := []Path{batches("a", 1, 10), priced(batches("b", 4, 20), 100, &made, nil)}
	r := New(paths)
	for range 1000 {
		taken(t, r, 2) // It would save nothing here.
	}
	for call, want := range []string{"aaaa", "aaaa", "aaaa", "aaaa", "bbbb", "bbbb"} {
		if got := taken(t, r, 4); got != want || int(made.Load()) != call/4 {
			t.Errorf("call %d: got %q, want %q; made %d times", call, got, want, made.Load())
		}
	}
	if got, want := taken(t, New(paths), 25), strings.Repeat("b", 24)+"a"; got != want {
		t.Errorf("a first call that pays the whole price: got %q, want %q", got, want)
	}
}

func TestAPathThatFailsGivesWay(t *testing.T) {
	jittest.Deferring(t)
	var failed, made atomic.Int32
	r := New([]Path{batches("a", 1, 10), priced(batches("b", 1, 1), 0, &failed, errors.ErrUnsupported), priced(batches("c", 1, 5), 10, &made, nil)})
	if got := taken(t, r, 1) + taken(t, r, 1) + taken(t, r, 1); got != "acc" || failed.Load() != 1 {
		t.Errorf("got %q, want acc; the failing path was tried %d times", got, failed.Load())
	}
}

func TestAPathThatFindsNoRoomIsTriedAgain(t *testing.T) {
	for _, mode := range []func(testing.TB){jittest.Deferring, jittest.Eager} {
		mode(t)
		var made atomic.Int32
		best, tries, full := priced(batches("b", 1, 1), 40, &made, nil), 0, true
		makeBest := best.Make
		best.Make = func() (Encode, error) {
			if tries++; full {
				return nil, fmt.Errorf("wrapped: %w", jit.ErrFull)
			}
			return makeBest()
		}
		r := New([]Path{batches("a", 1, 10), best, priced(batches("c", 1, 5), 10, &made, nil)})
		last := func() (path string) {
			for range 200 {
				path = taken(t, r, 1)
			}
			return path
		}
		if got := last(); got != "c" || tries != 3 {
			t.Errorf("with no room: got %q after %d tries, want c after 3", got, tries)
		}
		if taken(t, r, 1000); tries != 4 {
			t.Errorf("a call that pays many times over: %d tries in all, want 4", tries)
		}
		if full = false; last() != "b" || tries != 5 {
			t.Errorf("with room: got %q after %d tries, want b after 5", last(), tries)
		}
	}
}

func TestPathsPastTheLimitAreLeftOut(t *testing.T) {
	paths := slices.Repeat([]Path{batches("a", 1, 10)}, MaxPaths-1)
	if got := taken(t, New(append(paths, batches("b", 1, 5), batches("c", 1, 1))), 1); got != "b" {
		t.Errorf("got %q, want b", got)
	}
}

func TestAgreeNoticesOneWrongBit(t *testing.T) {
	xor := func(mask byte) Encode {
		return func(codewords, messages []byte, count int) error {
			for i := range count {
				codewords[i] = messages[2*i] ^ messages[2*i+1]&mask
			}
			return nil
		}
	}
	idle := func(_, _ []byte, _ int) error { return nil }
	if !Agree(xor(0), xor(0), 32, 1, 2) || Agree(xor(4), xor(0), 32, 1, 2) || Agree(idle, idle, 32, 1, 2) {
		t.Error("Agree does not tell right code from wrong")
	}
}

func TestConcurrentCallsMakeAPathOnce(t *testing.T) {
	var made atomic.Int32
	r := New([]Path{batches("a", 1, 10), priced(batches("b", 1, 1), 500, &made, nil)})
	var wg sync.WaitGroup
	for count := range 8 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for range 200 {
				taken(t, r, count)
			}
		}()
	}
	wg.Wait()
	for count := range 8 {
		if got := taken(t, r, count); got != strings.Repeat("b", count) || made.Load() != 1 {
			t.Errorf("got %q; made %d times", got, made.Load())
		}
	}
}

func TestCountsThatADecisionCannotHold(t *testing.T) {
	r := New([]Path{batches("a", 1, 10), batches("b", 8, 40)})
	if got := taken(t, r, maxCount+2); got[0] != 'b' || got[maxCount+1] != 'a' {
		t.Errorf("the first message took %c, and the last %c", got[0], got[maxCount+1])
	}
}

func TestASmallSavingMakesNoPath(t *testing.T) {
	var made atomic.Int32
	r := New([]Path{batches("a", 1, 100), priced(batches("b", 1, 95), 0, &made, nil)})
	if got := taken(t, r, 3); got != "aaa" || made.Load() != 0 {
		t.Errorf("got %q, want aaa; made %d times", got, made.Load())
	}
}

// Two short calls may have a lower estimate than one long one, but a path gets only one.
func TestAPathIsNotItsOwnRest(t *testing.T) {
	uneven := batches("a", 4, 0)
	uneven.Cycles = func(count int) int64 { return int64(count * count) }
	if got := taken(t, New([]Path{uneven, batches("b", 2, 18)}), 6); got != "aaaabb" {
		t.Errorf("got %q, want aaaabb", got)
	}
}
