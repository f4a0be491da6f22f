//go:build !linux

package pass

func preferHugePages([]byte) {}
