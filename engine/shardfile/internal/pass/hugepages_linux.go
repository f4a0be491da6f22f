package pass

import "golang.org/x/sys/unix"

// preferHugePages asks for large pages under b. A stripe is walked a little of
// each block at a time, which misses the TLB at every step with small ones.
func preferHugePages(b []byte) {
	const worthwhile = 4 << 20
	if len(b) >= worthwhile {
		_ = unix.Madvise(b, unix.MADV_HUGEPAGE) // it is only advice
	}
}
