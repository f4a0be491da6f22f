//go:build race

package jit

import (
	"runtime"
	"unsafe"
)

const raceEnabled = true

// raceTouch tells the race detector, which cannot see into machine code, that b is used.
func raceTouch(b []byte, written bool) {
	if written {
		runtime.RaceWriteRange(unsafe.Pointer(unsafe.SliceData(b)), len(b))
	} else {
		runtime.RaceReadRange(unsafe.Pointer(unsafe.SliceData(b)), len(b))
	}
}
