package main

import (
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var updateDocs = flag.Bool("update-docs", false, "rewrite the output in the docs' console blocks")

var (
	consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")
	// A command runs on over lines that end in a backslash, or that are inside double quotes.
	shownCommand = regexp.MustCompile(`(?m)^\$ ((?:\\\n|\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^"'\\\n])*)\n`)
)

const checkoutRoot = "../.."

// markdownFiles lists the checkout's pages, by their paths from its root.
func markdownFiles(t *testing.T) []string {
	var pages []string
	err := fs.WalkDir(os.DirFS(checkoutRoot), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		// These folders hold what was built or downloaded.
		if slices.Contains([]string{".git", "bin", "dist", "node_modules"}, entry.Name()) && entry.IsDir() {
			return fs.SkipDir
		}
		if strings.HasSuffix(name, ".md") {
			pages = append(pages, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

// TestDocs runs each command in a page's console blocks, in one folder, and compares what it prints.
func TestDocs(t *testing.T) {
	for _, name := range markdownFiles(t) {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(checkoutRoot, name)
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			dir := checkoutCopy(t)
			fresh := consoleBlock.ReplaceAllStringFunc(string(page), func(block string) string {
				rerun := "```console\n"
				for _, command := range shownCommand.FindAllStringSubmatch(block, -1) {
					rerun += command[0] + runShown(t, dir, command[1])
				}
				rerun += "```"
				if rerun != block && !*updateDocs {
					t.Errorf("the page shows\n%s\nbut that prints\n%s", block, rerun)
				}
				return rerun
			})
			if *updateDocs && fresh != string(page) {
				if err := os.WriteFile(path, []byte(fresh), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

// checkoutCopy returns a folder with the files that the docs' commands read.
func checkoutCopy(t *testing.T) string {
	dir := t.TempDir()
	for _, folder := range []string{"testdata", "sql"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS("../../"+folder)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func runShown(t *testing.T, dir, command string) string {
	shell := exec.Command("sh", "-c", strings.Replace(command, "go run ./cmd/freqsql ", "freqsql ", 1))
	shell.Dir = dir
	output, err := shell.CombinedOutput()
	// A page may show one of our errors, which is then compared like any output.
	if err != nil && !strings.HasPrefix(string(output), "freqsql: ") {
		t.Errorf("%s: %v\n%s", command, err, output)
	}
	return string(output)
}
