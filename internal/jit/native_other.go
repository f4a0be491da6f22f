//go:build !linux || !amd64 || purego

package jit

var (
	supported bool
	here      Features
)

func mapCode([]byte) ([]byte, error) { return nil, errOff }
func unmapCode([]byte) error         { return errOff }

// call is never reached, as there is no Code without mapCode.
func call(*byte, *frame) { panic(errOff) }
