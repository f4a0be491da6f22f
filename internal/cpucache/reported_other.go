//go:build purego || !(amd64 || (darwin && arm64))

package cpucache

func reported() Sizes { return Sizes{} }
