package run

import "sync"

// A Lazy holds the outcome of work that is done on first use.
type Lazy[T any] struct {
	once  sync.Once
	value T
	err   error
}

// Get returns what work returned in the first call of Get.
func (z *Lazy[T]) Get(work func() (T, error)) (T, error) {
	z.once.Do(func() { z.value, z.err = work() })
	return z.value, z.err
}

// A lazy is a [Lazy] for work that cannot fail.
type lazy[T any] struct {
	once  sync.Once
	value T
}

func (z *lazy[T]) get(work func() T) T {
	z.once.Do(func() { z.value = work() })
	return z.value
}
