//go:build !linux || !amd64 || purego

package jit

var (
	supported bool
	here      Features
)

func mapCode([]byte) ([]byte, error) { return nil, errOff }
func unmapCode([]byte) error         { return errOff }

// These are never reached, as there is no Code without mapCode.
func call(*byte, *frame)        { panic(errOff) }
func callOnStack(*byte, *frame) { panic(errOff) }
