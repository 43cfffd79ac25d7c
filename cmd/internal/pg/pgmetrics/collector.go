package pgmetrics

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/freqsql/freqsql/pgsink"
)

// A collector reads every figure afresh for each scrape, so a dropped summary leaves no series.
type collector struct{ from *Endpoints }

// Describe declares nothing, which spares the database a read at registration.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(metrics chan<- prometheus.Metric) {
	out := samples(metrics)
	stats := c.from.stats()
	for _, phase := range []pgsink.Phase{pgsink.Connecting, pgsink.Waiting, pgsink.Idle, pgsink.Streaming} {
		out.gauge("sink_phase", "1 for what this process is doing.", oneIf(stats.Phase == phase),
			prometheus.Labels{"phase": string(phase)})
	}
	out.counter("changes_total", "Row changes that this process has counted and stored.", stats.Changes)
	out.counter("stores_total", "Times that this process has stored its summaries.", stats.Stores)
	out.counter("backfills_total", "Scans of a table's existing rows by this process.", stats.Backfills)
	out.counter("reconnects_total", "Times that this process has had to reconnect.", stats.Reconnects)

	status, err := c.from.status()
	out.gauge("up", "1 if the database answered this scrape.", oneIf(err == nil), nil)
	if err != nil {
		return
	}
	if !status.AsOf.IsZero() {
		out.gauge("lag_seconds", "Age of the stored results.", status.Lag.Seconds(), nil)
	}
	out.gauge("lag_bytes", "WAL written since the stored position.", float64(status.LagBytes), nil)
	if !status.Replica {
		out.gauge("retained_wal_bytes", "WAL that the slot keeps on the server's disk.",
			float64(status.RetainedBytes), nil)
	}
	for _, s := range status.Summaries {
		name := strings.ToValidUTF8(s.Name, "\ufffd")
		for _, state := range []pgsink.State{pgsink.Backfilling, pgsink.Live, pgsink.Stale, pgsink.Failed} {
			out.gauge("summary_state", "1 for the state that a summary is in.", oneIf(s.State == state),
				prometheus.Labels{"summary": name, "state": string(state)})
		}
		out.gauge("summary_groups", "Groups in a summary.", float64(s.Groups), prometheus.Labels{"summary": name})
		out.gauge("summary_skipped_rows", "Rows that a summary could not count.", float64(s.Skipped),
			prometheus.Labels{"summary": name})
		var completeSince float64
		if !s.CompleteSince.IsZero() {
			completeSince = float64(s.CompleteSince.Unix())
		}
		out.gauge("summary_complete_since_timestamp_seconds",
			"The end of a summary's latest gap, or 0 if it has had none.",
			completeSince, prometheus.Labels{"summary": name})
	}
}

type samples chan<- prometheus.Metric

func (s samples) gauge(name, help string, value float64, labels prometheus.Labels) {
	desc := prometheus.NewDesc("freqsql_"+name, help, nil, labels)
	s <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value)
}

func (s samples) counter(name, help string, value int64) {
	desc := prometheus.NewDesc("freqsql_"+name, help, nil, nil)
	s <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(value))
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
