//go:build unix

package piped

import (
	"os/exec"
	"syscall"
)

// stopAsGroup has the processes that cmd starts stopped with it, as it may be a script.
func stopAsGroup(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
