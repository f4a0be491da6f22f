//go:build !purego

package cpucache

import "golang.org/x/sys/unix"

// reported asks for the performance cores, which are level 0. The keys without a level
// describe the efficiency cores.
func reported() Sizes {
	read := func(name string) int {
		value, err := unix.SysctlUint32("hw.perflevel0." + name)
		if err != nil {
			return 0
		}
		return int(value)
	}
	return fromCluster(read("l1dcachesize"), read("l2cachesize"), read("cpusperl2"))
}
