// Command papers reruns the papers' experiments. It prints the tables of
// bench/papers/README.md and redraws its plots: go run -C bench ./papers [EXPERIMENT]...
package main

import "github.com/freqsql/freqsql/bench/internal/report"

func main() {
	report.Run(
		report.Section{Name: "hierarchy", Run: hierarchy},
		report.Section{Name: "countmin", Run: countMin},
		report.Section{Name: "augmented", Run: augmented},
		report.Section{Name: "decay", Run: decayed},
	)
}
