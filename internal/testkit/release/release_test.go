//go:build release

package release

import (
	"bufio"
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	_ "github.com/go-sql-driver/mysql"
)

// topURL is the most frequent url of the sample, with its count.
const topURL = `/images/logo\.png\W+(count\W+)?432\b`

func TestRelease(t *testing.T) {
	u := newUser(t)
	local := shown(t, "install.md", "export GOPRIVATE")

	t.Run("go install", func(t *testing.T) {
		bin := t.TempDir()
		u := u.with("GOBIN="+bin, "PATH="+bin+":"+os.Getenv("PATH"))
		u.run(t, bin, local+shown(t, "install.md", "go install"))
		commit := u.run(t, u.repository, "git rev-parse HEAD")[:12]
		u.expect(t, bin, "freqsql --version; freqsql-mysql --version",
			`\A(freqsql(-mysql)? version v0\.0\.0-\d+-`+commit+` .*\n){2}\z`)
		u.expect(t, bin, `freqsql query 'SELECT topk(url, 1) FROM requests' "$REPOSITORY/testdata/requests.csv"`,
			topURL)
		servesSample(t, filepath.Join(bin, "freqsql-mysql"), u.repository)
	})

	t.Run("go get", func(t *testing.T) {
		dir := t.TempDir()
		u.run(t, dir, local+"go mod init example.org/user\n"+shown(t, "install.md", "go get"))
		u.expect(t, dir, `cp "$CHECKOUT/internal/testkit/release/testdata/libraries.go" . && go run -ldflags=-s .`,
			`\A100000\n\[\{"item":"a","count":1,.*\ntrue\n1000\n\z`)
	})

	t.Run("go get beam", func(t *testing.T) {
		dir := t.TempDir()
		program := shown(t, "functions/beam.md", "package main")
		must(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(program), 0o644))
		goGet := shown(t, "functions/beam.md", "go get")
		u.run(t, dir, local+"go mod init example.org/user\n"+goGet+"go get .\ngo build -ldflags=-s")
		u.expect(t, dir, `cut -d, -f3 "$REPOSITORY/testdata/requests.csv" >urls.txt
			"$CHECKOUT/.ci/loopback-only" ./user --input urls.txt --output top.json >&2
			cat top.json`, `\A\[\{"item":"`+topURL)
	})

	for _, driver := range []struct{ name, sqlName, module string }{
		{"modernc", "sqlite", "modernc.org/sqlite"},
		{"ncruces", "sqlite3", "github.com/ncruces/go-sqlite3"},
	} {
		t.Run("go get "+driver.name, func(t *testing.T) {
			dir := t.TempDir()
			// make test-drivers builds without cgo too, so its SQLite is in the build cache.
			u := u.with("CGO_ENABLED=0", "DRIVER="+driver.name)
			u.run(t, dir,
				local+"go mod init example.org/user\n"+shown(t, "install.md", "go get "+module+"/sqlite/"+driver.name))
			u.run(t, dir,
				`sed "s/ncruces/$DRIVER/" "$CHECKOUT/internal/testkit/release/testdata/driver/main.go" >main.go && `+
					`go build -ldflags=-s`)
			u.expect(t, dir, "./user "+driver.sqlName, `\Aa 2\n\z`)
			u.expect(t, dir, `go version -m user | cut -f3 | grep -E '(/sqlite|/go-sqlite3)$'`,
				`\A`+regexp.QuoteMeta(driver.module)+`\n\z`)
		})
	}

	t.Run("make dist", func(t *testing.T) {
		dir := t.TempDir()
		// The build cache is keyed by folder, so this builds in the checkout.
		u.with("DIST="+dir).run(t, u.checkout, "make dist VERSION=v9.8.7")
		bare := user{env: []string{"PATH=/usr/bin:/bin", "HOME=" + dir}}
		bare.expect(t, dir, shown(t, "install.md", "tar "), `(?s)`+topURL+`.*"item":"`+topURL)
		root := strings.TrimSpace(bare.run(t, dir, "cd freqsql-v9.8.7-*/ && pwd"))
		bare = bare.with("PATH=" + root + "/bin:/usr/bin:/bin")
		bare.run(t, root, "test -s LICENSE -a -s README.md -a -s docs/install.md -a -s sql/queries/hourly_rollup.sql")
		bare.expect(t, root, "freqsql --version; freqsql-mysql --version",
			`\A(freqsql(-mysql)? version v9\.8\.7 .*\n){2}\z`)
		libraries := bare.run(t, root, "ldd bin/* || true")
		if regexp.MustCompile(`lib(icu|stdc|sqlite)`).MatchString(libraries) {
			t.Errorf("the archive needs more than the C library:\n%s", libraries)
		}
		servesSample(t, root+"/bin/freqsql-mysql", root)
		helpHasExamples(t, bare, "freqsql")
		helpHasExamples(t, bare, "freqsql-mysql")
		helpHasExamples(t, bare, "freqsql-mysql completion")
		completesInShells(t, bare, root)
	})
}

func servesSample(t *testing.T, program, dir string) {
	server := exec.Command(program, "--listen", "127.0.0.1:0", "testdata/requests.csv")
	server.Dir, server.Env, server.Stderr = dir, []string{}, os.Stderr
	output, err := server.StdoutPipe()
	must(t, err)
	must(t, server.Start())
	defer func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	}()
	line, err := bufio.NewReader(output).ReadString('\n')
	must(t, err)
	db, err := sql.Open("mysql", "root@tcp("+strings.TrimSpace(strings.TrimPrefix(line, "listening on "))+")/freqsql")
	must(t, err)
	defer db.Close()
	var result string
	must(t, db.QueryRow("SELECT topk(url, 1) FROM requests").Scan(&result))
	if !strings.Contains(result, "/images/logo.png") || !strings.Contains(result, "432") {
		t.Errorf("%s answered %s", program, result)
	}
}

func helpHasExamples(t *testing.T, u user, command string) {
	help := u.run(t, "", command+" --help")
	if !strings.Contains(help, "\nExamples:\n") {
		t.Errorf("%s --help has no examples", command)
	}
	_, list, _ := strings.Cut(help, "Available Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for line := range strings.Lines(list) {
		if name := strings.Fields(line)[0]; name != "help" {
			helpHasExamples(t, u, command+" "+name)
		}
	}
}

func completesInShells(t *testing.T, u user, dir string) {
	for line, want := range map[string]string{
		"freqsql scan --partition h": "hash",
		"freqsql pg add --count i":   "inserts",
		"freqsql query --format j":   "json",
		"freqsql-mysql --pass":       "--password-file",
	} {
		u := u.with("LINE="+line, "PROGRAM="+strings.Fields(line)[0])
		u.expect(t, dir, `set +e; source /usr/share/bash-completion/bash_completion; source <($PROGRAM completion bash)
			COMP_LINE=$LINE COMP_POINT=${#LINE} COMP_WORDS=($LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
			__start_$PROGRAM; echo "${COMPREPLY[@]}"`, `\A`+want+`\n\z`)
		u.expect(t, dir, `fish -c '$PROGRAM completion fish | source; complete -C "$LINE"'`, `\A`+want+`\s`)
		// Outside its line editor zsh cannot list matches, so the function that would is replaced.
		u.expect(t, dir, `zsh -fc 'autoload -U compinit; compinit -uD; source <($PROGRAM completion zsh)
			_describe() { print -l -- $completions };
			words=(${=LINE}); CURRENT=$#words; $_comps[$PROGRAM]'`, `(?m)^`+want+`\b`)
		u.expect(t, dir, "$PROGRAM completion powershell", "Register-ArgumentCompleter")
	}
	u.expect(t, dir, `fish -c 'freqsql-mysql completion fish | source; complete -C "freqsql-mysql testdata/r"'`,
		`requests\.csv`)
}
