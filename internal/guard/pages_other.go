//go:build !unix

package guard

import "testing"

// Pages returns plain memory: only unix builds test against guard pages.
func Pages(_ testing.TB, n int) []byte { return make([]byte, n) }
