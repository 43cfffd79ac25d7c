package input

import (
	"io"
	"syscall"

	"golang.org/x/sys/unix"
)

// widenPipe lets a pipe hold several blocks, so that its writer goes on while they are parsed.
// Any other input, and a pipe that may not grow, stays as it is.
func widenPipe(input io.Reader) {
	file, isFile := input.(syscall.Conn)
	if !isFile {
		return
	}
	raw, err := file.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 4*BlockBytes) })
}
