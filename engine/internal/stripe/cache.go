package stripe

import (
	"container/list"
	"sync"
)

// A Cache keeps the outcomes of the latest work, failures included, within a bound on
// their memory.
type Cache[T sized] struct {
	Limit int64 // in bytes

	// keepsOversize keeps the latest outcome that alone exceeds the limit, beside the
	// others. That is the one that would cost most to make again.
	keepsOversize bool

	mu       sync.Mutex
	entries  map[string]*entry[T]
	recent   list.List // of *entry, latest first
	size     int64
	oversize *entry[T]
}

type sized interface {
	// Footprint estimates from above the bytes that a value keeps alive.
	Footprint() int64
}

type entry[T sized] struct {
	made  sync.Once
	value T
	err   error

	// Guarded by the cache's mutex.
	key   string
	size  int64
	place *list.Element // nil unless it is in recent
}

// Get returns what work returns for a key. Callers that ask at the same time share one
// call of work, and do not hold up those that ask for something else.
func (c *Cache[T]) Get(key []byte, work func() (T, error)) (T, error) {
	c.mu.Lock()
	e := c.entries[string(key)]
	if e == nil {
		if c.entries == nil {
			c.entries = make(map[string]*entry[T])
		}
		e = &entry[T]{key: string(key)}
		c.entries[e.key] = e
	} else if e.place != nil {
		c.recent.MoveToFront(e.place)
	}
	c.mu.Unlock()

	e.made.Do(func() {
		e.value, e.err = work()
		c.admit(e)
	})
	return e.value, e.err
}

func (c *Cache[T]) has(key []byte) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.entries[string(key)] != nil
}

// admit charges for a finished entry, and drops the oldest ones to make room.
func (c *Cache[T]) admit(e *entry[T]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch e.size = e.footprint(); {
	case e.size <= c.Limit:
		e.place = c.recent.PushFront(e)
		for c.size += e.size; c.size > c.Limit; {
			oldest := c.recent.Remove(c.recent.Back()).(*entry[T])
			delete(c.entries, oldest.key)
			c.size -= oldest.size
		}
	case c.keepsOversize:
		if c.oversize != nil {
			delete(c.entries, c.oversize.key)
		}
		c.oversize = e
	default:
		delete(c.entries, e.key)
	}
}

func (e *entry[T]) footprint() int64 {
	const (
		perEntry   = 6144
		perKeyByte = 4 // the key, and the list of shards in an error
	)
	size := perEntry + perKeyByte*int64(len(e.key))
	if e.err == nil {
		size += e.value.Footprint()
	}
	return size
}
