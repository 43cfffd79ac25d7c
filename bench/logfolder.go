package main

import (
	"bytes"
	"errors"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/freqsql/freqsql/bench/internal/report"
)

// A logFolder holds the files of the web log, and writes those that it lacks.
type logFolder string

// plain returns the path of a log with that many rows.
func (f logFolder) plain(name string, format logFormat, rows int) string {
	path := f.ensure(name, func(w io.Writer) { format.write(w, rows) })
	// Counting also brings a kept file into the page cache.
	if found := countLines(path) - strings.Count(format.header, "\n"); found != rows {
		log.Fatalf("bench: %s has %d rows, not %d: choose another -files-dir", path, found, rows)
	}
	return path
}

// gzipped returns the path of a packed copy of source.
func (f logFolder) gzipped(name, source string) string {
	return f.ensure(name, func(w io.Writer) { writeGzipped(w, source) })
}

// ensure writes a file unless it exists. An interrupted run leaves nothing under its name.
func (f logFolder) ensure(name string, write func(io.Writer)) string {
	path := filepath.Join(string(f), name)
	if f.has(name) {
		return path
	}
	file := report.Must(os.Create(path + ".partial"))
	write(file)
	report.Check(file.Sync()) // or the kernel would write it out during the timings
	report.Check(file.Close())
	report.Check(os.Rename(file.Name(), path))
	return path
}

func (f logFolder) path(name string) string {
	return report.Must(filepath.Abs(filepath.Join(string(f), name)))
}

func (f logFolder) has(name string) bool {
	_, err := os.Stat(filepath.Join(string(f), name))
	return err == nil
}

// hasRoomFor tells whether the file exists, or would fill at most two thirds of the free space.
func (f logFolder) hasRoomFor(name string, size int64) bool {
	var disk syscall.Statfs_t
	report.Check(syscall.Statfs(string(f), &disk))
	free := float64(disk.Bavail) * float64(disk.Bsize)
	return f.has(name) || float64(size) <= free*2/3
}

func fileSize(path string) int64 { return report.Must(os.Stat(path)).Size() }

func countLines(path string) (lines int) {
	file := report.Must(os.Open(path))
	defer func() { report.Check(file.Close()) }()
	block := make([]byte, 1<<20)
	for {
		n, err := file.Read(block)
		if errors.Is(err, io.EOF) {
			return lines
		}
		report.Check(err)
		lines += bytes.Count(block[:n], []byte{'\n'})
	}
}

// scratchFolder makes a temporary folder. It will hold gigabytes, and a failed check or Ctrl-C
// skips deferred calls, so a shell removes it once this process closes the shell's input or ends.
func scratchFolder() (path string, remove func()) {
	path = report.Must(os.MkdirTemp("", "freqsql-files"))
	remover := exec.Command("sh", "-c", `trap '' INT HUP TERM; read -r line; rm -rf -- "$1"`, "sh", path)
	input := report.Must(remover.StdinPipe())
	report.Check(remover.Start())
	return path, func() {
		report.Check(input.Close())
		report.Check(remover.Wait())
	}
}
