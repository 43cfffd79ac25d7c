// Command postgres measures the Postgres sink on synthetic rows, in clusters of its own
// that write durably. Run it on a quiet machine: go run -C bench ./postgres [SECTION]...
package main

import (
	"flag"
	"os"

	"github.com/freqsql/freqsql/bench/internal/report"
)

var scale = flag.Float64("scale", 1, "multiply the rows and durations by this `share`, to try the program out")

func scaled[T ~int | ~int64](n T) T { return max(1, T(float64(n)**scale)) }

func main() {
	if dsn := os.Getenv(sinkVariable); dsn != "" {
		serveAsSink(dsn)
		return
	}
	report.Run(
		report.Section{Name: "drain", Run: benchDrain},
		report.Section{Name: "latency", Run: benchLatency},
		report.Section{Name: "expressions", Run: benchExpressions},
		report.Section{Name: "sharing", Run: benchSharing},
		report.Section{Name: "churn", Run: benchChurn},
		report.Section{Name: "memory", Run: benchMemory},
		report.Section{Name: "idle", Run: benchIdle},
		report.Section{Name: "retention", Run: benchRetention},
		report.Section{Name: "backfill", Run: benchBackfill},
		report.Section{Name: "writes", Run: benchWrites},
		report.Section{Name: "history", Run: benchHistory},
		report.Section{Name: "web", Run: benchWeb},
	)
}
