// Package guard gives tests memory beside inaccessible pages, so that a kernel which
// reads or writes past a buffer crashes.
package guard

import "testing"

// AtEnd returns n zero bytes that end at an inaccessible page.
func AtEnd(t testing.TB, n int) []byte {
	buf := Pages(t, n)
	return buf[len(buf)-n:]
}

// AtStart returns n zero bytes that follow an inaccessible page.
func AtStart(t testing.TB, n int) []byte { return Pages(t, n)[:n:n] }
