// Command noexec runs a program that Linux will not let make memory executable, as systemd's
// MemoryDenyWriteExecute does. It needs Linux 6.3. CI uses it with go test -exec.
package main

import (
	"log"
	"os"

	"golang.org/x/sys/unix"
)

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: noexec PROGRAM [ARGS]")
	}
	if err := unix.Prctl(unix.PR_SET_MDWE, unix.PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0); err != nil {
		log.Fatal("refusing executable memory: ", err)
	}
	log.Fatal(unix.Exec(os.Args[1], os.Args[1:], os.Environ()))
}
