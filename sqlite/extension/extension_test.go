package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func run(t *testing.T, input, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(name, args...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

func TestLoadsInTheShellAndInPython(t *testing.T) {
	bin := t.TempDir()
	run(t, "", "make", "-C", "../..", "extension", "BIN="+bin)
	extension := filepath.Join(bin, "freqsql")

	session := ".open :memory:\n.load " + extension + "\n.load " + extension + `
.import --csv ../../testdata/requests.csv requests
SELECT item, count FROM summary_rows((SELECT topk(url, 1) FROM requests));
SELECT cm_estimate(value % 2, 1) OVER (ORDER BY value ROWS 2 PRECEDING) FROM generate_series(1, 4);
`
	got, want := run(t, strings.Repeat(session, 5), "sqlite3",
		"-bail"), strings.Repeat("/images/logo.png|432\n1\n1\n2\n1\n", 5)
	if got != want {
		t.Errorf("the shell printed\n%s\nwant\n%s", got, want)
	}
	// Other builds of Python may lack load_extension.
	for script, want := range map[string]string{
		"threads.py":    "120 sessions\n",
		"live.py":       strings.Repeat("no such module: freqsql\n", 2),
		"file_limit.py": "100\n",
		"fork.py":       "child: 0 parent: [1, 1, 1, 1, 9]\n",
	} {
		got := run(t, "", "/usr/bin/python3", "-W", "ignore::DeprecationWarning", "testdata/"+script, extension)
		if got != want {
			t.Errorf("%s printed %s; want %s", script, got, want)
		}
	}
}
