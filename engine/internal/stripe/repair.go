package stripe

import (
	"hash/maphash"
	"sync/atomic"

	"github.com/klauspost/reedsolomon"
)

// A Repairer rebuilds the shards of one code, and keeps the routines of its latest
// losses. It is safe for concurrent use.
type Repairer struct {
	code    *Code
	repairs *Cache[Routine]
	name    string // of the code, in the keys of a cache that several share
	explain func(error) error

	seen [32]atomic.Uint64 // hashes of recent losses that took the shortcut
}

// NewRepairer returns a Repairer whose cache holds that many bytes, and besides the latest
// routine that alone is larger. explain turns an error of [Code.Solve] into the one that
// a caller of Reconstruct gets.
func NewRepairer(c *Code, cacheSize int, explain func(error) error) *Repairer {
	return &Repairer{code: c, repairs: &Cache[Routine]{Limit: int64(cacheSize), keepsOversize: cacheSize > 0}, explain: explain}
}

// NewSharingRepairer is [NewRepairer] with a cache that serves several codes. Those that
// have the same name must solve each loss alike, and no name may begin with another.
func NewSharingRepairer(c *Code, repairs *Cache[Routine], name string) *Repairer {
	return &Repairer{code: c, repairs: repairs, name: name, explain: func(err error) error { return err }}
}

// Routine returns what [Code.Solve] does, from the cache if it can. The cache keeps errors
// too, so the caller must not change one.
func (e *Repairer) Routine(l Loss) (Routine, error) {
	key := []byte(l)
	if e.name != "" {
		key = append(append(make([]byte, 0, 256), e.name...), l...)
	}
	return e.repairs.Get(key, func() (Routine, error) { return e.code.Solve(l) })
}

// RoutineForOne is [Repairer.Routine] for one stripe with shards of that size. It may take the
// code's [Shortcut] the first time that it meets a loss, and every time if it keeps no routines.
func (e *Repairer) RoutineForOne(l Loss, size int) (Routine, error) {
	if s := e.code.Shortcut; s != nil && s.Suits(l.Count(), l.countWanted(), size) && !e.repairs.has(l) {
		hash := maphash.Bytes(lossSeed, l)
		if e.repairs.Limit == 0 || e.seen[hash%uint64(len(e.seen))].Swap(hash) != hash {
			if r, err := s.Solve(l); err == nil { // errors are worded and kept in one way
				return r, nil
			}
		}
	}
	return e.Routine(l)
}

var lossSeed = maphash.MakeSeed()

func (e *Repairer) Reconstruct(shards [][]byte) error {
	return e.reconstruct(shards, func(int) bool { return true })
}

func (e *Repairer) ReconstructData(shards [][]byte) error {
	return e.reconstruct(shards, func(shard int) bool { return shard < e.code.Data })
}

func (e *Repairer) ReconstructSome(shards [][]byte, required []bool) error {
	if len(required) != e.code.Data && len(required) != e.code.TotalShards() {
		return reedsolomon.ErrInvalidInput
	}
	return e.reconstruct(shards, func(shard int) bool { return shard < len(required) && required[shard] })
}

// reconstruct rebuilds the empty shards that are wanted. It touches none of
// them until it holds a program that computes them all.
func (e *Repairer) reconstruct(shards [][]byte, wanted func(shard int) bool) error {
	size, empty, err := CommonSize(shards, e.code.TotalShards())
	if err != nil || empty == 0 {
		return err
	}
	l := losses.Get().(*Loss)
	defer losses.Put(l)
	*l = (*l)[:0]
	outputs, unhoused := 0, 0
	for i := 0; l.Count() < empty; i++ {
		shard := shards[i]
		if len(shard) != 0 {
			continue
		}
		want := wanted(i)
		*l = l.Add(i, want)
		if want {
			outputs++
			if cap(shard) < size {
				unhoused++
			}
		}
	}
	if outputs == 0 {
		return nil
	}
	r, err := e.RoutineForOne(*l, size)
	if err != nil {
		return e.explain(err)
	}

	memory := slab{size: size, count: unhoused}
	for i, want := range l.all() {
		switch {
		case !want:
		case cap(shards[i]) >= size:
			shards[i] = shards[i][:size]
		default:
			shards[i] = memory.next()
		}
	}
	return e.code.Run(r, shards)
}
