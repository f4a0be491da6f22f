//go:build !race

package jit

const raceEnabled = false

func raceTouch([]byte, bool) {}
