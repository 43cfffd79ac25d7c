package main

import (
	"slices"
	"strings"
)

// A question is a summary with a filter, expressions, event time or buckets, for the sink that is killed.
type question struct {
	name string
	add  []string
	// truth gives the group, the bucket, the item and its count.
	truth string
}

var questionsOfRows = []question{
	{
		"filtered", []string{
			"hits", "topk(small, 200, small * grp + 1)", "--where", "lower(tag) <> 'b' AND wide < 9", "--group-by",
			"grp % 2",
		},
		"SELECT grp % 2, NULL, small, sum(small * grp + 1) FROM hits WHERE lower(tag) <> 'b' AND wide < 9 " +
			"GROUP BY 1, 3",
	},
	{
		"tuple", []string{"hits", "topk((small / 10, lower(tag)), 200)", "--where", "tag IS NOT NULL"},
		`SELECT NULL, NULL, format('[%s,"%s"]', small / 10, lower(tag)), ` +
			`count(*) FROM hits WHERE tag IS NOT NULL GROUP BY small / 10, lower(tag)`,
	},
	{
		"generated", []string{"hits", "topk(derived, 200)"},
		"SELECT NULL, NULL, derived, count(*) FROM hits GROUP BY 3",
	},
	{
		"recent", []string{"hits", "topk(small, 200)", "--window", "20d", "--time", "at", "--count", "rows"},
		"SELECT NULL, NULL, small, count(*) FROM hits WHERE at > now() - interval '20 days' GROUP BY 3",
	},
	{
		"daily", []string{
			"hits", "topk(small / 4, 200)", "--bucket", "1d", "--keep", "20d", "--time", "at", "--count",
			"rows", "--group-by", "grp", "--where", "tag <> 'c'",
		},
		"SELECT grp, date_bin('1 day', at, 'epoch'), small / 4, " +
			"count(*) FROM hits WHERE at > now() - interval '20 days' AND tag <> 'c' GROUP BY 1, 2, 3",
	},
}

var questionsOfCommits = []question{
	{
		// It starts empty, without the rows that were loaded with the table.
		"committed", []string{"ledger", "topk(small, 200)", "--bucket", "3s", "--keep", "1h"},
		`SELECT NULL, date_bin('3 seconds', pg_xact_commit_timestamp(xmin), 'epoch'), small, count(*) FROM ledger
			WHERE pg_xact_commit_timestamp(xmin) > (SELECT min(pg_xact_commit_timestamp(xmin)) FROM ledger)
			GROUP BY 2, 3`,
	},
}

func (u *pgUser) addQuestions(prefix string, questions []question) {
	u.t.Helper()
	for _, q := range questions {
		u.succeeds(append([]string{"add", prefix + q.name}, q.add...)...)
	}
}

func (u *pgUser) checkQuestions(prefix string, questions []question) {
	u.t.Helper()
	for _, q := range questions {
		name := prefix + q.name
		truth := "(" + q.truth + ") t (g, b, i, n)"
		listed := "SELECT group_key, NULL::timestamptz AS bucket, item, count, low, high FROM freqsql.results"
		if slices.Contains(q.add, "--bucket") {
			listed = "SELECT group_key, bucket, item, count, low, high FROM freqsql.history"
			u.checkMergedBuckets(name, truth)
		}
		wrong := u.Text(`SELECT * FROM `+truth+` FULL JOIN (`+listed+` WHERE summary = $1) r
				ON concat(g, '|', b, '|', i) = concat(group_key, '|', bucket, '|', item)
			WHERE (count, low, high) IS DISTINCT FROM (n, n, n) LIMIT 10`, name)
		if wrong != "" {
			u.t.Errorf("%s differs from GROUP BY (group, bucket, item, truth, then the result):\n%s", name, wrong)
		}
		if u.Text("SELECT count(*) > 10 FROM "+truth) != "t" {
			u.t.Errorf("%s has too few rows for the test to mean much", name)
		}
	}
}

func (u *pgUser) checkMergedBuckets(name, truth string) {
	u.t.Helper()
	shown, _ := u.succeeds("show", name, "--from", "2000-01-01", "--format", "csv")
	var got []string
	for _, line := range strings.Fields(shown)[1:] {
		fields := strings.Split(line, ",") // group_key, pos, item, count, low, high
		got = append(got, fields[0]+"|"+strings.Join(fields[2:6], "|"))
	}
	want := strings.Fields(u.Text("SELECT concat(g), i, sum(n), sum(n), sum(n) FROM " + truth + " GROUP BY 1, 2"))
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		u.t.Errorf("the buckets of %s merge to\n%v\nwant\n%v", name, got, want)
	}
}
