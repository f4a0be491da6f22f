// Package cpucache tells the sizes of this CPU's data caches, and where in memory
// shards make the best use of them.
package cpucache

// Sizes are in bytes. L1 and L2 belong to one core, and L3 is shared.
type Sizes struct{ L1, L2, L3 int }

// Here holds the sizes that the CPU reports, and common ones for those that it does not.
var Here = reported().plausible()

// plausible fills in sizes that are unknown, and bounds the others. A hypervisor can
// report anything, and a core gets little speed from the far parts of a very large L3.
func (s Sizes) plausible() Sizes {
	within := func(size, least, common, most int) int {
		if size <= 0 {
			return common
		}
		return min(max(size, least), most)
	}
	return Sizes{
		L1: within(s.L1, 16<<10, 32<<10, 128<<10),
		L2: within(s.L2, 128<<10, 1<<20, 4<<20),
		L3: within(s.L3, 4<<20, 16<<20, 32<<20),
	}
}

// fromCluster returns the sizes for a CPU like Apple's, which reports no L3 cache and has
// an L2 cache for each cluster of cores. A core's share of that counts as its L2, and the
// whole as its L3. Arguments that are unknown are 0.
func fromCluster(l1, l2, cores int) Sizes {
	if cores == 0 {
		return Sizes{L1: l1}
	}
	return Sizes{L1: l1, L2: l2 / cores, L3: l2}
}
