//go:build purego || !amd64

package asm

func (Kernel) vectorLookup(int) lookupFunc { return nil }
