package main

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

// jobsTable gets each partition's identity in a second transaction, as many tools do it.
const jobsTable = `
	CREATE TABLE jobs (id int, owner text, status text, ip inet, cost numeric(10, 2), at timestamptz)
		PARTITION BY RANGE (at);
	CREATE INDEX ON jobs (id);
	CREATE PROCEDURE add_partition(name text, low timestamptz, high timestamptz) LANGUAGE plpgsql AS $$ BEGIN
		EXECUTE format('CREATE TABLE %I PARTITION OF jobs FOR VALUES FROM (%L) TO (%L)', name, low, high);
		COMMIT;
		EXECUTE format('ALTER TABLE %I REPLICA IDENTITY FULL', name);
	END $$`

// A watched summary has the parts of the GROUP BY that it stands for.
type watched struct{ function, item, weight, group, where string }

var churnSummaries = []watched{
	{"topk", "owner", "1", "", ""},
	{"topk", "status", "1", "", ""},
	{"topk", "owner", "1", "status", ""},
	{"topk", "owner", "1", "", "status = 'pending'"},
	{"topk", "owner", "cost", "", "status = 'pending'"},
	{"topk", "upper(owner)", "1", "id % 4", "status <> 'pending'"},
	{"topk", "host(ip)", "1", "", "status = 'pending'"},
	{"heavy_hitters", "owner", "1", "", "status = 'pending'"},
	{"heavy_hitters", "owner", "1", "status", ""},
	{"heavy_hitters", "host(ip)", "cost", "", ""},
}

// benchChurn has rows pass through a status, while empty partitions come and old ones go.
func benchChurn() {
	const pending, updatesEach, window = 5000, 100, 24 * time.Hour
	rows, duration := scaled(1_000_000), scaled(10*time.Minute)
	s := startServer()
	defer s.close()
	s.exec(jobsTable)
	s.exec("CALL add_partition('current', now() - interval '1 day', now() + interval '1 day')")
	s.addJobs(rows, "now() - random() * interval '1 hour'")
	s.exec(fmt.Sprintf("UPDATE jobs SET status = 'pending' WHERE id <= %d", pending))
	steps := int(duration / (100 * time.Millisecond))
	const stepsPerPartition = 100
	for i := range steps/stepsPerPartition + 1 {
		s.exec(fmt.Sprintf("CALL add_partition('old%d', current_date - %d, current_date - %d)", i, i+4, i+3))
		s.addJobs(1000, fmt.Sprintf("current_date - %d", i+4))
	}
	for i, w := range churnSummaries {
		size := map[string]string{"topk": "20", "heavy_hitters": "0.01"}[w.function]
		report.Check(s.client.Add(ctx, pgsink.Definition{
			Name: fmt.Sprint(i), Table: "jobs", Call: fmt.Sprintf("%s(%s, %s, %s)", w.function, w.item, size, w.weight),
			GroupBy: w.group, Where: w.where, Time: "at", Window: window,
		}))
	}
	s.catchUp(0)
	await("the slot to be free", func() bool { return !s.slotIsActive() })
	sink := report.Must(pgsink.New(s.dsn, pgsink.Options{Logger: warnings}))
	running, stop := context.WithCancel(ctx)
	var ended sync.WaitGroup
	ended.Go(func() { _ = sink.Run(running) }) // it ends only when it is stopped
	defer ended.Wait()
	defer stop()

	ticker := time.NewTicker(100 * time.Millisecond)
	for step := range steps {
		<-ticker.C
		first := step * updatesEach / 2 % (rows - 2*pending)
		s.exec(fmt.Sprintf(`UPDATE current SET status = CASE status WHEN 'pending' THEN 'done' ELSE 'pending' END
			WHERE id BETWEEN %d AND %d OR id BETWEEN %d AND %d`,
			first+1, first+updatesEach/2, first+pending+1, first+pending+updatesEach/2))
		if i := step / stepsPerPartition; step%stepsPerPartition == 0 {
			s.exec(fmt.Sprintf("CALL add_partition('new%d', current_date + %d, current_date + %d)", i, i+3, i+4))
			s.exec(fmt.Sprintf("DROP TABLE old%d", i))
		}
	}
	s.catchUp(0)
	s.checkLive()
	listed, wrong := s.checkBounds()
	report.Header("rows", "updates", "partitions made, and dropped", "scans after the first", "items listed",
		"outside their bounds")
	report.Row("%d | %d | %d | %d | %d | %d", rows, steps*updatesEach, (steps-1)/stepsPerPartition+1,
		sink.Stats().Backfills, listed, wrong)
}

func (s *server) addJobs(rows int, at string) {
	s.exec(fmt.Sprintf(`INSERT INTO jobs SELECT i, 'u' || floor(1e5::float8 ^ random()), 'done',
		'10.0.0.0'::inet + floor(1e6::float8 ^ random())::int, 100 * random(), %s FROM generate_series(1, %d) i`,
		at, rows))
}

func (s *server) checkBounds() (listed, wrong int) {
	for i, w := range churnSummaries {
		counts := value[[]int](s.conn, fmt.Sprintf(`
			SELECT ARRAY[count(*), count(*) FILTER (WHERE coalesce(n, 0) NOT BETWEEN low AND high)]
			FROM freqsql.results LEFT JOIN (
				SELECT (%s)::text AS key, %s AS item, sum(%s) AS n FROM current WHERE %s GROUP BY 1, 2) exact
			ON exact.item = results.item AND coalesce(key, '') = coalesce(group_key, '') WHERE summary = '%d'`,
			cmp.Or(w.group, "NULL::int"), w.item, w.weight, cmp.Or(w.where, "true"), i))
		listed += counts[0]
		wrong += counts[1]
	}
	return listed, wrong
}
