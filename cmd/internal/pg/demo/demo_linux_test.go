package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

func TestDemoFillsEveryViewAndLeavesNothing(t *testing.T) {
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-ldflags=-s", "-o", bin, "../../../freqsql",
		".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	demo := exec.CommandContext(t.Context(), filepath.Join(bin, "demo"), "-freqsql", filepath.Join(bin, "freqsql"),
		"-port", "0")
	demo.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	demo.Stderr = t.Output()
	stdout, err := demo.StdoutPipe()
	if err == nil {
		err = demo.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	address := ""
	for lines := bufio.NewScanner(stdout); address == "" && lines.Scan(); {
		address = regexp.MustCompile(`http://\S+`).FindString(lines.Text())
	}
	if address == "" {
		t.Fatalf("the demo printed no address, and ended with %v", demo.Wait())
	}

	awaitViews(t, address)

	processes := descendants(strconv.Itoa(demo.Process.Pid))
	var folders []string
	for _, process := range processes {
		arguments, _ := os.ReadFile("/proc/" + process + "/cmdline")
		folders = append(folders, regexp.MustCompile(`/tmp/freqsql-pg-\d+`).FindAllString(string(arguments), -1)...)
	}
	if len(folders) == 0 {
		t.Fatalf("none of the processes %v names a folder", processes)
	}

	// A terminal sends Ctrl-C to the whole group.
	if err := syscall.Kill(-demo.Process.Pid, syscall.SIGINT); err != nil {
		t.Fatal(err)
	}
	if err := demo.Wait(); err != nil {
		t.Errorf("after Ctrl-C: %v", err)
	}
	pgtest.Eventually(t, func() string {
		for _, process := range processes {
			// One that has ended has no arguments, even before it is waited for.
			if arguments, _ := os.ReadFile("/proc/" + process + "/cmdline"); len(arguments) > 0 {
				return fmt.Sprintf("%q still runs", arguments)
			}
		}
		for _, folder := range folders {
			if _, err := os.Stat(folder); err == nil {
				return folder + " is still there"
			}
		}
		return ""
	})
}

// awaitViews waits until each summary shows what it is there for.
func awaitViews(t *testing.T, address string) {
	type row struct {
		Item      string
		Low, High int
	}
	type answer struct {
		State  string
		Rows   []row
		Groups []string
		Times  []string
	}
	for route, shows := range map[string]func(answer) bool{
		"results?summary=best_sellers": func(a answer) bool {
			return a.State == "live" && slices.ContainsFunc(a.Rows, func(r row) bool { return r.Low < r.High })
		},
		"results?summary=revenue_by_country&group=DE": func(a answer) bool {
			return len(a.Groups) == 5 && len(a.Rows) == 10
		},
		"results?summary=busy_subnets": func(a answer) bool {
			return slices.ContainsFunc(a.Rows, func(r row) bool { return r.Item == "203.0.113.0/24" })
		},
		"history?summary=hourly_sales": func(a answer) bool { return len(a.Times) >= pastDays*24 },
	} {
		pgtest.Eventually(t, func() string {
			response, err := http.Get(address + "api/" + route)
			if err != nil {
				return err.Error()
			}
			defer response.Body.Close()
			var got answer
			if err := json.NewDecoder(response.Body).Decode(&got); err != nil || !shows(got) {
				return fmt.Sprintf("%s gives %s, %+v, %v", route, response.Status, got, err)
			}
			return ""
		})
	}
}

func descendants(ancestor string) []string {
	children := map[string][]string{}
	paths, _ := filepath.Glob("/proc/[0-9]*/status")
	parentLine := regexp.MustCompile(`PPid:\s+(\d+)`)
	for _, path := range paths {
		status, _ := os.ReadFile(path)
		if match := parentLine.FindStringSubmatch(string(status)); match != nil {
			children[match[1]] = append(children[match[1]], filepath.Base(filepath.Dir(path)))
		}
	}
	found := children[ancestor]
	for i := 0; i < len(found); i++ {
		found = append(found, children[found[i]]...)
	}
	return found
}

func TestATakenPortIsRefusedOnlyIfItWasAskedFor(t *testing.T) {
	first, err := reservePort("")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = first.Close() }()
	second, err := reservePort("")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = second.Close() }()
	_, taken, _ := net.SplitHostPort(second.Addr().String())
	if _, err := reservePort(taken); err == nil || !strings.Contains(err.Error(), "want a free port") {
		t.Errorf("port %s is taken, and gives %v", taken, err)
	}
}
