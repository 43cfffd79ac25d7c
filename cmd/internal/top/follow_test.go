//go:build linux

package top

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// A following is a run of --follow, with its answers.
type following struct {
	t       *testing.T
	answers *json.Decoder
}

type liveAnswer struct {
	Rows, Skipped int
	Items         []struct{ Count int }
}

func startFollowing(t *testing.T, r Request) following {
	output, writer := io.Pipe()
	r.Follow, r.Every, r.Format, r.K = true, 20*time.Millisecond, render.JSON, 10
	r.Stdout, r.Stderr = writer, io.Discard
	go func() { writer.CloseWithError(Run(t.Context(), r)) }()
	t.Cleanup(func() { _ = output.Close() })
	return following{t, json.NewDecoder(output)}
}

// await returns the first answer with so many rows, after which some more must have as many.
func (f following) await(rows, skipped int) (a liveAnswer) {
	f.t.Helper()
	deadline := time.Now().Add(30 * time.Second)
	for matches := 0; matches < 8; matches++ {
		if err := f.answers.Decode(&a); err != nil || time.Now().After(deadline) {
			f.t.Fatalf("got %+v, %v; want %d rows and %d skipped", a, err, rows, skipped)
		}
		if a.Rows != rows || a.Skipped != skipped {
			matches = 0
		}
	}
	return a
}

func openToAppend(t *testing.T, path string) *os.File {
	file := filestest.Must(os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o644))
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func TestFollowingThroughLogrotate(t *testing.T) {
	logrotate, err := exec.LookPath("logrotate")
	if err != nil {
		logrotate = "/usr/sbin/logrotate"
	}
	for _, method := range []string{
		"create", "copytruncate", "nocreate", "copytruncate\ncompress", "create\ncompress",
	} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			path, config := filepath.Join(folder, "access.log"), filepath.Join(folder, "conf")
			const entry = `192.0.2.1 - - [13/Jan/2024:14:05:00 +0000] "GET /%d HTTP/1.1" 200 1` + "\n"
			if err := cmp.Or(
				os.WriteFile(config, []byte(path+" {\nrotate 9\n"+method+"\n}\n"), 0o644),
				os.Chmod(folder, 0o700),
				os.WriteFile(path+".8.gz", []byte(filestest.Gzipped(fmt.Sprintf(entry, 0))), 0o644),
			); err != nil {
				t.Fatal(err)
			}
			f := startFollowing(t, Request{Key: "url", Files: []string{path + "*"}})
			lines := 1
			f.await(lines, 0)
			write := func(log *os.File, count int) {
				for range count {
					fmt.Fprintf(log, entry, lines)
					lines++
				}
			}
			for range 3 {
				log := openToAppend(t, path)
				write(log, 100)
				f.await(lines, 0)
				write(log, 500)
				if out, err := exec.Command(
					logrotate,
					"-f",
					"-s",
					filepath.Join(folder, "state"),
					config,
				).CombinedOutput(); err != nil {
					t.Fatalf("%v: %s", err, out)
				}
				write(log, 700) // as a server does until it opens its log again
				if a := f.await(lines, 0); a.Items[0].Count != 1 {
					t.Fatalf("a line was repeated: %+v", a)
				}
			}
		})
	}
}

func TestFollowingWaitsForALineAndSkipsABadRow(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.csv")
	f := startFollowing(t, Request{Key: "x", Where: "n > 9", Files: []string{path}})
	file := openToAppend(t, path)
	fmt.Fprint(file, "x,n\n")
	f.await(0, 0)
	fmt.Fprint(file, "a,10\na,2\na,10.5\nbad\na,1")
	f.await(2, 1)
	fmt.Fprint(file, "00\n")
	f.await(3, 1)
	fmt.Fprint(file, "a,\"never closed\na,11\na,12\n")
	f.await(5, 2)
}

func TestAWindowSlidesWhileNothingArrives(t *testing.T) {
	stdin, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	f := startFollowing(t, Request{Key: "late", Window: 3 * time.Second, Stdin: stdin})
	for _, row := range []string{`{"ts":%d}`, `{"ts":%d,"late":1}`, `{"ts":1%d,"late":1}`, `{"ts":1,"late":%d}`} {
		fmt.Fprintf(writer, row+"\n", time.Now().UnixMilli())
	}
	f.await(2, 0)
	f.await(0, 0)
}

func TestAStreamMayStartWithABanner(t *testing.T) {
	stdin, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	f := startFollowing(
		t,
		Request{Key: "k", Stdin: stdin, FileOptions: files.Options{Options: input.Options{Format: "jsonl"}}},
	)
	fmt.Fprintln(writer, "Starting")
	f.await(0, 1)
	fmt.Fprintln(writer, `{"k":1}`)
	f.await(1, 1)
}
