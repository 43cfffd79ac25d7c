//go:build release

package release

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/freqsql/freqsql"

// A user has a shell outside the checkout, and a repository to fetch from.
type user struct {
	checkout, repository string
	env                  []string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newUser(t *testing.T) user {
	checkout, err := filepath.Abs("../../..")
	must(t, err)
	u := user{checkout: checkout, repository: filepath.Join(t.TempDir(), "freqsql")}
	// No git that these tests start can reach a host, or read the user's settings.
	u.env = append(os.Environ(), "CHECKOUT="+checkout, "REPOSITORY="+u.repository, "GOWORK=off",
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_GLOBAL=/dev/null", "GIT_CONFIG_NOSYSTEM=1")
	u.run(t, checkout, copyCheckout)
	u.restoreModuleCache(t)
	return u
}

// copyCheckout commits the working tree on top of its history, which the nested modules'
// go.mod files point into. It leaves the tags behind, so each version is named by its own hash.
// A checkout without that history can only be pinned to itself.
const copyCheckout = `
commit() {
	git add -A && git -c user.name=test -c user.email=test@example.org commit -q --allow-empty -m "Test $REPOSITORY"
}
pinned() { sed -n 's/.*freqsql v0.0.0-[0-9]*-//p' "$1/go.mod"; }
git init -q -b main "$REPOSITORY"
cd "$REPOSITORY"
tar -C "$CHECKOUT" --exclude=./.git --exclude=./bin --exclude=./dist --exclude=node_modules -cf - . |
	tar --no-same-owner -xf -
if [[ $(git -C "$CHECKOUT" rev-parse --is-shallow-repository) == false ]] &&
	git -C "$CHECKOUT" merge-base --is-ancestor "$(pinned beam)" HEAD; then
	git fetch -q --no-tags "$CHECKOUT" HEAD
	git reset -q FETCH_HEAD
else
	commit
	make pin
fi
commit`

// restoreModuleCache takes out of the module cache what the tests put there of freqsql.
// A cache of their own would move every dependency, and so rebuild it.
func (u user) restoreModuleCache(t *testing.T) {
	cache := strings.TrimSpace(u.run(t, u.checkout, "go env GOMODCACHE"))
	lists := map[string][]byte{}
	before := cachedPaths(t, cache)
	for _, path := range before {
		if filepath.Base(path) == "list" {
			list, err := os.ReadFile(path)
			must(t, err)
			lists[path] = list
		}
	}
	t.Cleanup(func() {
		for _, path := range cachedPaths(t, cache) {
			if !slices.Contains(before, path) {
				u.with("ADDED="+path).run(t, cache, `[[ ! -e $ADDED ]] || { chmod -R u+w "$ADDED" && rm -r "$ADDED"; }`)
			}
		}
		for path, list := range lists {
			must(t, os.WriteFile(path, list, 0o644))
		}
	})
}

func cachedPaths(t *testing.T, cache string) (paths []string) {
	glob := func(pattern string) []string {
		matches, err := filepath.Glob(filepath.Join(cache, pattern))
		must(t, err)
		return matches
	}
	downloads := "cache/download/" + module
	for _, pattern := range []string{
		filepath.Dir(module), module + "*", module + "/*", module + "/sqlite/*",
		filepath.Dir(downloads), downloads + "/@v/*", downloads + "/*/@v/*", downloads + "/sqlite/*/@v/*",
	} {
		paths = append(paths, glob(pattern)...)
	}
	for _, info := range glob("cache/vcs/*.info") {
		origin, err := os.ReadFile(info)
		must(t, err)
		if bytes.HasSuffix(bytes.TrimSpace(origin), []byte(module)) {
			clone := strings.TrimSuffix(info, ".info")
			paths = append(paths, info, clone, clone+".lock")
		}
	}
	return paths
}

func (u user) with(env ...string) user {
	u.env = slices.Concat(u.env, env)
	return u
}

func (u user) run(t *testing.T, dir, script string) string {
	t.Helper()
	shell := exec.Command("bash", "-eo", "pipefail", "-c", script)
	var stderr bytes.Buffer
	shell.Dir, shell.Env, shell.Stderr = dir, u.env, &stderr
	output, err := shell.Output()
	if err != nil {
		t.Fatalf("%s\n%v\n%s%s", script, err, output, &stderr)
	}
	return string(output)
}

func (u user) expect(t *testing.T, dir, script, pattern string) {
	t.Helper()
	if output := u.run(t, dir, script); !regexp.MustCompile(pattern).MatchString(output) {
		t.Errorf("%s\nprinted\n%s\nwant %s", script, output, pattern)
	}
}

// shown returns the code block of a page that starts with the given text.
func shown(t *testing.T, page, start string) string {
	t.Helper()
	text, err := os.ReadFile("../../../docs/" + page)
	must(t, err)
	block := regexp.MustCompile("(?s)```\\w+\n(" + regexp.QuoteMeta(start) + ".*?)```").FindSubmatch(text)
	if block == nil {
		t.Fatalf("%s shows no block that starts with %q", page, start)
	}
	return string(block[1])
}
