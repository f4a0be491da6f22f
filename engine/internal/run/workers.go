package run

import (
	"cmp"
	"sync"
)

// MinWork is the operand bytes that make it worth waking another goroutine.
const MinWork = 2 << 20

// Parts returns how many of the workers should share that many units of work, each of
// which reads unitWork operand bytes.
func Parts(workers, units, unitWork int) int {
	return max(1, min(workers, units/(MinWork/max(unitWork, 1)+1)))
}

// Spread cuts the range from 0 to total into parts at multiples of unit, the
// last part taking what is left over, and works on them all at once.
func Spread(parts, total, unit int, work func(from, to int) error) error {
	if parts == 1 {
		return work(0, total)
	}
	cut := func(i int) int {
		if i == parts {
			return total
		}
		return int(int64(total/unit)*int64(i)/int64(parts)) * unit
	}
	errs := make([]error, parts)
	var wg sync.WaitGroup
	// The caller takes no part itself. The scheduler keeps the newest goroutine for this core,
	// and another core would steal that one only after a sleep of some 50 µs.
	for i := range parts {
		wg.Add(1)
		go func() {
			defer wg.Done()
			errs[i] = work(cut(i), cut(i+1))
		}()
	}
	wg.Wait()
	return cmp.Or(errs...)
}
