//go:build release

package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// firstRelease returns the oldest released commit. Its reader checks every cell of a file, and then
// copies it into a temporary table.
func firstRelease(t *testing.T) string {
	commits, err := os.ReadFile("../../../.ci/released-commits")
	must(t, err)
	first, _, _ := strings.Cut(string(commits), "\n")
	return first
}

// releasedCommand returns the program that FREQSQL_RELEASED names, or else builds the first release.
func releasedCommand(t *testing.T) string {
	if program := os.Getenv("FREQSQL_RELEASED"); program != "" {
		return absolute(t, program)
	}
	commit := firstRelease(t)
	if output, err := exec.Command("git", "cat-file", "-e", commit+"^{commit}").CombinedOutput(); err != nil {
		t.Fatalf("this clone lacks commit %s; run git fetch --unshallow, "+
			"or set FREQSQL_RELEASED to a freqsql built from it\n%v: %s", commit, err, output)
	}
	source := t.TempDir()
	shell := user{env: append(os.Environ(), "SOURCE="+source)}
	shell.run(t, "../../..", "git archive "+commit+` | tar -xf - -C "$SOURCE"`)
	return buildCommand(t, source)
}

// currentCommand returns the program that FREQSQL_CURRENT names, or else builds the working tree.
func currentCommand(t *testing.T) string {
	if program := os.Getenv("FREQSQL_CURRENT"); program != "" {
		return absolute(t, program)
	}
	return buildCommand(t, "../../..")
}

// buildCommand sets no flag, such as -trimpath, that would compile the dependencies anew.
func buildCommand(t *testing.T, source string) string {
	program := filepath.Join(t.TempDir(), "freqsql")
	shell := user{env: append(os.Environ(), "GOWORK=off", "PROGRAM="+program)}
	shell.run(t, source, `go build -ldflags=-s -buildvcs=false -o "$PROGRAM" ./cmd/freqsql`)
	return program
}

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	must(t, err)
	return path
}
