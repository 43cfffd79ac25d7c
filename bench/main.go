// Command bench measures freqsql and prints the tables of docs/performance.md.
// Run it on a quiet machine: go run ./bench [SECTION]...
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"

	"github.com/freqsql/freqsql/accel"
)

type section struct {
	name string
	run  func()
}

var sections = []section{
	{"sqlite", benchSQLite},
	{"accuracy", benchAccuracy},
}

func main() {
	log.SetFlags(0)
	profile := flag.String("cpuprofile", "", "write a CPU profile to this `file`")
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			log.Fatalf("bench: no section is called %q", name)
		}
	}
	if *profile != "" {
		check(pprof.StartCPUProfile(must(os.Create(*profile))))
		defer pprof.StopCPUProfile()
	}
	fmt.Printf("%s, %s, %v kernels, %d cores\n", runtime.Version(), runtime.GOARCH, accel.Active(), runtime.GOMAXPROCS(0))
	for _, s := range sections {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), s.name) {
			fmt.Printf("\n## %s\n", s.name)
			s.run()
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
