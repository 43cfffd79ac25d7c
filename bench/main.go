// Command bench measures freqsql and prints the tables of bench/README.md and docs/performance.md.
// Run it on a quiet machine: go run -C bench . [SECTION]...
package main

import "github.com/freqsql/freqsql/bench/internal/report"

func main() {
	report.Run(
		report.Section{Name: "kernels", Run: benchKernels},
		report.Section{Name: "peers", Run: benchPeers},
		report.Section{Name: "single", Run: benchSingle},
		report.Section{Name: "baseline", Run: benchBaseline},
		report.Section{Name: "merge", Run: benchMerge},
		report.Section{Name: "flatness", Run: benchFlatness},
		report.Section{Name: "sqlite", Run: benchSQLite},
		report.Section{Name: "estimate", Run: benchEstimate},
		report.Section{Name: "accuracy", Run: benchAccuracy},
		report.Section{Name: "deletes", Run: benchDeletes},
		report.Section{Name: "matched", Run: benchMatched},
		report.Section{Name: "summaries", Run: benchSummaries},
		report.Section{Name: "windows", Run: benchWindows},
		report.Section{Name: "pipeline", Run: benchPipeline},
		report.Section{Name: "continuous", Run: benchContinuous},
		report.Section{Name: "scan", Run: benchScan},
		report.Section{Name: "files", Run: benchFiles},
		report.Section{Name: "distinct", Run: benchDistinct},
		report.Section{Name: "statements", Run: benchStatements},
		report.Section{Name: "folders", Run: benchFolders},
		report.Section{Name: "log-format", Run: benchLogFormat},
		report.Section{Name: "top", Run: benchTop},
		report.Section{Name: "serial", Run: benchSerial},
	)
}
