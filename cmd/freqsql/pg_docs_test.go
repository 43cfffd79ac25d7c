package main

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// A pageReader does what a page about Postgres shows, in order. The comment lines that follow a
// command or a query are what it must print.
type pageReader struct {
	*pgUser
	sink *process
}

func (r *pageReader) follow(page string) {
	r.dir = checkoutCopy(r.t)
	text, err := os.ReadFile("../../docs/" + page)
	if err != nil {
		r.t.Fatal(err)
	}
	for _, block := range fencedBlock.FindAllStringSubmatch(string(text), -1) {
		switch language, code := block[1], block[2]; language {
		case "sh":
			for _, step := range regexp.MustCompile(`(?m)^([^#].*)\n((?:# .*\n)*)`).FindAllStringSubmatch(code, -1) {
				r.runCommand(step[1], strings.ReplaceAll(step[2], "# ", ""))
			}
		case "sql":
			r.runSQL(strings.ReplaceAll(code, "DATABASE shop", "DATABASE "+r.Name))
		case "go":
			r.runGo(code)
		case "ini":
			r.checkUnit(code)
		case "yaml":
			r.checkAlerts(code)
		default:
			r.t.Fatalf("nothing runs this block:\n%s", block[0])
		}
	}
}

func (r *pageReader) runCommand(command, want string) {
	const shownAddress = "127.0.0.1:9187"
	start := func(command string) *process { return r.startProgram("sh", "-c", "exec env "+command) }
	switch {
	case strings.HasPrefix(command, "export "):
		r.env = append(r.env, strings.TrimPrefix(command, "export "))
	case strings.HasSuffix(command, " &"):
		r.sink = start(strings.Replace(strings.TrimSuffix(command, " &"), shownAddress, "127.0.0.1:0", 1))
		r.awaitLive()
	case strings.HasSuffix(command, "--watch"):
		watch := start(command)
		awaitMatch(r.t, &watch.stdout, "█")
		watch.signal(syscall.SIGINT).wantExit(0)
	default:
		if strings.Contains(command, shownAddress) {
			command = strings.Replace(command, "http://"+shownAddress, r.sink.awaitAddress(), 1)
		}
		if got, _ := start(command).wantExit(0); want != "" && got != want {
			r.t.Errorf("%s prints\n%sbut the page shows\n%s", command, got, want)
		}
	}
	if strings.Contains(command, "SET wal_level") {
		if err := r.cluster.Restart(); err != nil {
			r.t.Fatal(err)
		}
	}
}

// checkUnit runs the unit's command beside the page's sink, on the test's own server.
func (r *pageReader) checkUnit(unit string) {
	match := regexp.MustCompile(`(?m)^ExecStart=\S*/freqsql pg (.*):9187$`).FindStringSubmatch(unit)
	if match == nil {
		r.t.Fatalf("no ExecStart of a sink in\n%s", unit)
	}
	service := r.start(strings.Fields(match[1] + ":0")...)
	awaitMatch(r.t, &service.stderr, "waiting for another sink")
	service.signal(syscall.SIGTERM).wantExit(0)
}

// checkAlerts wants the running sink to serve every metric and label that the rules name.
func (r *pageReader) checkAlerts(rules string) {
	served, _ := r.startProgram("curl", "-fsS", r.sink.awaitAddress()+"/metrics").wantExit(0)
	selectors := regexp.MustCompile(`(freqsql_\w+)(?:\{(.*?)\})?`).FindAllStringSubmatch(rules, -1)
	if len(selectors) == 0 {
		r.t.Errorf("no metric is named in\n%s", rules)
	}
	for _, selector := range selectors {
		if !regexp.MustCompile(`(?m)^` + selector[1] + `[ {].*` + regexp.QuoteMeta(selector[2])).MatchString(served) {
			r.t.Errorf("the sink does not serve %s", selector[0])
		}
	}
}

// runSQL uses psql, which sends each statement by itself, as ALTER SYSTEM needs.
func (r *pageReader) runSQL(code string) {
	query, want, hasRows := strings.Cut(code, "\n-- ")
	want = strings.ReplaceAll(want, "\n-- ", "\n")
	if err := os.WriteFile(r.dir+"/block.sql", []byte(query), 0o600); err != nil {
		r.t.Fatal(err)
	}
	pgtest.Eventually(r.t, func() string {
		got, _ := r.startProgram(r.cluster.Bin("psql"), "-XqAt", "-v", "ON_ERROR_STOP=1", "-f", "block.sql").wantExit(0)
		if hasRows && got != want {
			return fmt.Sprintf("%s\ngives\n%sbut the page shows\n%s", query, got, want)
		}
		return ""
	})
}

func (r *pageReader) runGo(code string) {
	source, err := os.ReadFile("pg_docs_test.go")
	if err != nil || !strings.Contains(strings.ReplaceAll(string(source), "\n\t", "\n"), code) {
		r.t.Errorf("the page's Go is not the body of shownGo (%v)", err)
	}
	groups, err := shownGo(r.t.Context(), r.DSN)
	if err != nil || len(groups) != 1 || len(groups[0].Rows) == 0 {
		r.t.Fatalf("got %v, %v", groups, err)
	}
	top := groups[0].Rows[0]
	got := fmt.Sprint(top.Item, "|", top.Count)
	want := r.Text("SELECT status, count(*) FROM requests GROUP BY 1 ORDER BY 2 DESC LIMIT 1")
	if got != want {
		r.t.Errorf("the top row is %s, want %s", got, want)
	}
}

func shownGo(ctx context.Context, dsn string) ([]pgsink.Group, error) {
	client, err := pgsink.Connect(ctx, dsn)
	if err != nil {
		return nil, err
	}
	defer func() { _ = client.Close() }()
	err = client.Add(ctx, pgsink.Definition{Name: "statuses", Table: "requests", Call: "topk(status, 5)"})
	if err != nil {
		return nil, err // a *pgsink.RefusalError lists the statements that would mend it
	}
	sink, err := pgsink.New(dsn, pgsink.Options{Once: true})
	if err != nil {
		return nil, err
	}
	if err := sink.Run(ctx); err != nil {
		return nil, err
	}
	return client.Results(ctx, "statuses")
}

func TestPgDocsFromAStockServer(t *testing.T) {
	r := pageReader{pgUser: newPgUser(t, "wal_level=replica")}
	r.follow("postgres/README.md")
	r.awaitLive()
}

func TestPgDocsWithTheLeastRights(t *testing.T) {
	r := pageReader{pgUser: newPgUser(t)}
	r.follow("postgres/operations.md")
	r.sink.signal(syscall.SIGTERM).wantExit(0)
	if log := r.cluster.Log(); strings.Contains(log, "permission denied") || strings.Contains(log, "must be") {
		t.Errorf("the page's grants fall short:\n%s", log)
	}
	r.succeeds("uninstall", "--dsn", "user=freqsql")
}

func TestPgDocsOfQuestions(t *testing.T) {
	t.Parallel()
	r := pageReader{pgUser: newPgUser(t)}
	r.follow("postgres/questions.md")
	if got := r.Text("SELECT name, message FROM freqsql.summaries WHERE state = 'failed' OR skipped > 0"); got != "" {
		t.Errorf("the page's summaries do not all work:\n%s", got)
	}
}

func TestPgGuide(t *testing.T) {
	r := pageReader{pgUser: newPgUser(t, "wal_level=replica")}
	r.follow("guides/postgres.md")
	r.awaitLive()
}
