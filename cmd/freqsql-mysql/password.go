package main

import (
	"bufio"
	"fmt"
	"os"
)

// passwordVariable names the environment variable for root's password. No flag takes the password
// itself, since every user of a machine can read a command line.
const passwordVariable = "FREQSQL_MYSQL_PASSWORD"

// readPassword returns a file's first line. An empty one is an error, lest the server be left open.
func readPassword(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("--password-file: %w", err)
	}
	defer func() { _ = file.Close() }()
	lines := bufio.NewScanner(file)
	if lines.Scan() && lines.Text() != "" {
		return lines.Text(), nil
	}
	if err := lines.Err(); err != nil {
		return "", fmt.Errorf("--password-file %q: %w", path, err)
	}
	return "", fmt.Errorf("--password-file %q holds no password; want it on the first line", path)
}
