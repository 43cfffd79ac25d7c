package query

import (
	"errors"
	"fmt"
	"os"
	"runtime"

	"github.com/mattn/go-sqlite3"
)

// withTemporaryFolder says where there was no room, if SQLite could not write. It does not say which of its files
// that was, so a database that may have been written is named as well.
func withTemporaryFolder(err error, writtenDatabase string) error {
	failure, isFromSQLite := errors.AsType[sqlite3.Error](err)
	// A quota or a limit on a file's size is a failed write, not a full disk.
	lacksRoom := failure.Code == sqlite3.ErrFull || failure.ExtendedCode == sqlite3.ErrIoErrWrite
	if !isFromSQLite || !lacksRoom {
		return err
	}
	folder, variable := temporaryFolder()
	advice := fmt.Sprintf("temporary files go to %s; set %s to a folder that has room", folder, variable)
	if writtenDatabase != "" {
		advice += ", or make room for " + writtenDatabase
	}
	return fmt.Errorf("%w; %s", err, advice)
}

// temporaryFolder returns the folder that SQLite chooses, and the environment variable that would change it.
func temporaryFolder() (folder, variable string) {
	if runtime.GOOS == "windows" {
		return os.TempDir(), "TMP"
	}
	if own := os.Getenv("SQLITE_TMPDIR"); canCreateIn(own) {
		return own, "SQLITE_TMPDIR"
	}
	for _, candidate := range []string{os.Getenv("TMPDIR"), "/var/tmp", "/usr/tmp", "/tmp"} {
		if canCreateIn(candidate) {
			return candidate, "TMPDIR"
		}
	}
	return "the current folder", "TMPDIR"
}

// canCreateIn is true of a full folder too, as SQLite checks only that it exists and may be written.
func canCreateIn(folder string) bool {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return false
	}
	probe, err := os.CreateTemp(folder, "freqsql-*")
	if err != nil {
		return !errors.Is(err, os.ErrPermission)
	}
	_ = probe.Close()
	_ = os.Remove(probe.Name())
	return true
}
