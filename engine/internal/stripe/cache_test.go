package stripe

import (
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func TestCacheDropsLeastRecent(t *testing.T) {
	one := (&entry[*fake]{key: string(Loss{}.Add(0, true)), value: new(fake)}).footprint()
	for _, c := range []struct {
		room          int64
		asked, solved []int
	}{
		{0, []int{1, 1}, []int{1, 1}},
		{2, []int{1, 2, 1, 3, 1, 2}, []int{1, 2, 3, 2}},
	} {
		repairs := &Cache[*fake]{Limit: c.room * one}
		var solved []int
		for _, shard := range c.asked {
			repairs.Get(Loss{}.Add(shard, true), func() (*fake, error) {
				solved = append(solved, shard)
				return new(fake), nil
			})
		}
		if !slices.Equal(solved, c.solved) || int64(len(repairs.entries)) != c.room || repairs.size > repairs.Limit {
			t.Errorf("room for %d: solved %v, want %v; holds %d", c.room, solved, c.solved, len(repairs.entries))
		}
	}
}

func TestCacheSolvesOnceForAll(t *testing.T) {
	repairs := &Cache[*fake]{Limit: 1 << 20}
	var (
		solves  atomic.Int32
		callers sync.WaitGroup
	)
	want := new(fake)
	for range 16 {
		callers.Add(1)
		go func() {
			defer callers.Done()
			got, _ := repairs.Get(Loss{}.Add(1, true), func() (*fake, error) {
				solves.Add(1)
				// Another loss is served while this one is being solved.
				return repairs.Get(Loss{}.Add(1, true).AsCanonical(), func() (*fake, error) { return want, nil })
			})
			if got != want {
				t.Error("got another value")
			}
		}()
	}
	callers.Wait()
	if solves.Load() != 1 {
		t.Errorf("solved %d times", solves.Load())
	}
}

func TestCacheKeepsLatestOversize(t *testing.T) {
	repairs := &Cache[*fake]{Limit: 1 << 20, keepsOversize: true}
	var solved []int
	// Shards from 10 on give programs that are too large.
	for _, shard := range []int{1, 10, 10, 1, 11, 11, 10, 1} {
		repairs.Get(Loss{}.Add(shard, true), func() (*fake, error) {
			solved = append(solved, shard)
			return &fake{int64(shard / 10 << 20)}, nil
		})
	}
	if want := []int{1, 10, 11, 10}; !slices.Equal(solved, want) || len(repairs.entries) != 2 {
		t.Errorf("solved %v, want %v; holds %d", solved, want, len(repairs.entries))
	}
}

// A fake is a value of that many bytes.
type fake struct{ size int64 }

func (f *fake) Footprint() int64 { return f.size }
