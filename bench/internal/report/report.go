// Package report times jobs, and prints tables and plots for the docs.
package report

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/accel"
)

// A Section prints some tables.
type Section struct {
	Name string
	Run  func()
}

// Run runs the sections that the command line names, or all of them.
func Run(sections ...Section) {
	log.SetFlags(0)
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(sections, func(s Section) bool { return s.Name == name }) {
			log.Fatalf("bench: no section is called %q", name)
		}
	}
	if *profile != "" {
		Check(pprof.StartCPUProfile(Must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("%s, %s, %v kernels, %d cores\n",
		runtime.Version(), runtime.GOARCH, accel.Active(), runtime.GOMAXPROCS(0))
	for _, s := range sections {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), s.Name) {
			fmt.Printf("\n## %s\n", s.Name)
			before := coreDistance()
			s.Run()
			if before > 0 {
				fmt.Printf("\nA write reached the other core in %v before, and %v after.\n", before, coreDistance())
			}
		}
	}
}

// Check ends the run on an error.
func Check(err error) {
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

// Must ends the run on an error.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Header starts a Markdown table.
func Header(columns ...string) {
	fmt.Printf("\n| %s |\n%s|\n", strings.Join(columns, " | "), strings.Repeat("|---", len(columns)))
}

// Row prints cells that the format joins with " | ".
func Row(format string, cells ...any) { fmt.Printf("| "+format+" |\n", cells...) }
