package pgstream

import (
	"net"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// A socket can leave Go's poller. The server sends each message by itself, and
// each would wake the poller at the server's expense, also while we nap.
type socket struct {
	net.Conn
	file *os.File // blocking; nil until it has left
	fd   int
}

// leavePoller ends the effect of deadlines. Where it fails, the socket stays as it was.
func (s *socket) leavePoller() {
	conn, ok := s.Conn.(syscall.Conn)
	if !ok {
		return
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return
	}
	var dupErr error
	err = raw.Control(func(fd uintptr) { s.fd, dupErr = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err != nil || dupErr != nil {
		return
	}
	if unix.SetNonblock(s.fd, false) != nil {
		_ = unix.Close(s.fd)
		return
	}
	s.file = os.NewFile(uintptr(s.fd), "postgres")
	_ = s.Conn.Close() // the copy keeps the connection open
}

func (s *socket) Read(p []byte) (int, error) {
	if s.file == nil {
		return s.Conn.Read(p)
	}
	return s.file.Read(p)
}

func (s *socket) Write(p []byte) (int, error) {
	if s.file == nil {
		return s.Conn.Write(p)
	}
	return s.file.Write(p)
}

// Close also ends a Read or Write that is blocked. Call it once.
func (s *socket) Close() error {
	if s.file == nil {
		return s.Conn.Close()
	}
	_ = unix.Shutdown(s.fd, unix.SHUT_RDWR) // it fails if the server has gone first
	return s.file.Close()
}

// nap sleeps in the kernel, since Go's timers take a millisecond, in which the socket would fill.
func nap() { _ = unix.Nanosleep(&unix.Timespec{Nsec: 100_000}, nil) }
