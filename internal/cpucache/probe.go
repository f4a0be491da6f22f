package cpucache

import (
	"runtime"
	"time"
)

// A load takes some 15 ns from an L3 cache, and 80 ns or more from main memory.
const coldLoad = 55 * time.Nanosecond

var epoch = time.Now()

// SeemCold guesses whether the shards with those numbers must come from main memory. It
// times a load from the middle of each, which takes about as long as reading the clock
// three times if they are in a cache. Where the clock is too coarse, it says no.
func SeemCold(shards [][]byte, numbers []int32) bool {
	before, start := time.Since(epoch), time.Since(epoch)
	var b byte
	for _, j := range numbers {
		if shard := shards[j]; len(shard) > 2 {
			b = shard[len(shard)/2+int(b&1)] // each load waits for the one before
		}
	}
	runtime.KeepAlive(b)
	reading := start - before
	return time.Since(epoch)-start-reading > coldLoad*time.Duration(len(numbers))
}
