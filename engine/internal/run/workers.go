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
	cut := func(i int) int { return int(int64(total/unit)*int64(i)/int64(parts)) * unit }
	errs := make([]error, parts)
	var wg sync.WaitGroup
	for i := range parts - 1 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			errs[i] = work(cut(i), cut(i+1))
		}()
	}
	errs[parts-1] = work(cut(parts-1), total)
	wg.Wait()
	return cmp.Or(errs...)
}
