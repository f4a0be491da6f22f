//go:build !unix

package piped

import "os/exec"

// stopAsGroup does nothing here: only the process of cmd itself is stopped.
func stopAsGroup(*exec.Cmd) {}
