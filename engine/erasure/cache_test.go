package erasure

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestCacheDropsLeastRecent(t *testing.T) {
	one := (&entry[*routine]{key: string(loss{}.add(0, true)), value: new(routine)}).footprint()
	for _, c := range []struct {
		room          int64
		asked, solved []int
	}{
		{0, []int{1, 1}, []int{1, 1}},
		{2, []int{1, 2, 1, 3, 1, 2}, []int{1, 2, 3, 2}},
	} {
		repairs := &cache[*routine]{limit: c.room * one}
		var solved []int
		for _, shard := range c.asked {
			repairs.get(loss{}.add(shard, true), func() (*routine, error) {
				solved = append(solved, shard)
				return new(routine), nil
			})
		}
		if !slices.Equal(solved, c.solved) || int64(len(repairs.entries)) != c.room {
			t.Errorf("room for %d: solved %v, want %v; holds %d", c.room, solved, c.solved, len(repairs.entries))
		}
	}
}

func TestCacheSolvesOnceForAll(t *testing.T) {
	repairs := &cache[*routine]{limit: 1 << 20}
	var (
		solves  atomic.Int32
		callers sync.WaitGroup
	)
	want := new(routine)
	for range 16 {
		callers.Add(1)
		go func() {
			defer callers.Done()
			got, _ := repairs.get(loss{}.add(1, true), func() (*routine, error) {
				solves.Add(1)
				// Another loss is served while this one is being solved.
				return repairs.get(loss{}.add(1, true).asCanonical(), func() (*routine, error) { return want, nil })
			})
			if got != want {
				t.Error("got another routine")
			}
		}()
	}
	callers.Wait()
	if solves.Load() != 1 {
		t.Errorf("solved %d times", solves.Load())
	}
}

func TestCacheKeepsLatestOversize(t *testing.T) {
	repairs := &cache[*routine]{limit: 1 << 20, keepsOversize: true}
	var solved []int
	// Shards from 10 on give programs that are too large.
	for _, shard := range []int{1, 10, 10, 1, 11, 11, 10, 1} {
		repairs.get(loss{}.add(shard, true), func() (*routine, error) {
			solved = append(solved, shard)
			return &routine{size: shard / 10 << 20}, nil
		})
	}
	if want := []int{1, 10, 11, 10}; !slices.Equal(solved, want) || len(repairs.entries) != 2 {
		t.Errorf("solved %v, want %v; holds %d", solved, want, len(repairs.entries))
	}
}

func TestNewSharesRecentCodes(t *testing.T) {
	codeOf := func(data int, opts ...Option) *code {
		e, err := newEncoder(data, 50, opts)
		if err != nil {
			t.Fatal(err)
		}
		return e.code
	}
	first := codeOf(200)
	if codeOf(200, WithCacheSize(0)) != first {
		t.Error("the same shape was built again")
	}
	if codeOf(201) == first || codeOf(200, WithVersion(2)) == first || codeOf(200, WithWorkers(3)) == first {
		t.Error("another code was taken for the same")
	}
	for data := range 10 {
		codeOf(10000 + data)
	}
	if recentCodes.size > recentCodes.limit || codeOf(200) == first {
		t.Errorf("the cache holds %d bytes, and never dropped its oldest code", recentCodes.size)
	}
}
