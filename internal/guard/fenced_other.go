//go:build !unix

package guard

import "testing"

// fenced returns plain memory: only unix builds test against guard pages.
func fenced(_ testing.TB, n int) []byte { return make([]byte, n) }
