package main

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

var urlList = logFormat{appendRow: func(dst []byte, r *request) []byte { return append(append(dst, r.url...), '\n') }}

func benchTop() {
	b, stop := startFileBench()
	defer stop()
	path := b.folder.plain("urls.txt", urlList, *filesRows)
	const exact = "SELECT line, count(*) FROM read_csv('%s', header = false, columns = {'line': 'TEXT'}) " +
		"GROUP BY line ORDER BY 2 DESC, 1 LIMIT 10"
	want, _ := b.reference.query(exact, path)
	output := report.Must(exec.Command(b.binary, "top", "--raw-csv", path).Output())
	got := report.Must(csv.NewReader(bytes.NewReader(output)).ReadAll())[1:]
	if !slices.EqualFunc(got, want, func(ours, theirs []string) bool { return slices.Equal(ours[1:3], theirs) }) {
		log.Fatalf("bench: top gives %v; want %v", got, want)
	}
	shell := func(script string) func() time.Duration {
		return timed(func() { runQuietly(exec.Command("sh", "-c", "export LC_ALL=C; "+script, path, b.binary)) })
	}
	t := fastest(fileRounds, b.timedCommand("top", path), shell(`cat "$0" | "$1" top`),
		shell(`sort "$0" | uniq -c | sort -rn | head`), b.reference.timed(exact, path))
	report.Header("`freqsql top` on URLs", "s", "`sort` over it", "DuckDB over it")
	for i, name := range []string{"in a file", "on a pipe"} {
		report.Row(
			"%s | %.2f | %.1f | %.1f",
			name,
			t[i].Seconds(),
			t[2].Seconds()/t[i].Seconds(),
			t[3].Seconds()/t[i].Seconds(),
		)
	}
	b.measureFollowing(b.folder.plain("web.log", accessLog, *filesRows))
}

// measureFollowing appends a log to a file as fast as it can be followed, then single lines, and then nothing.
func (b *fileBench) measureFollowing(source string) {
	const every = 100 * time.Millisecond
	file := report.Must(os.Create(filepath.Join(b.scratch, "growing.log")))
	defer func() { _ = file.Close() }()
	start := func(interval time.Duration) (*exec.Cmd, func(rows int)) {
		command := exec.Command(
			b.binary,
			"top",
			"url",
			file.Name(),
			"--follow",
			"--format",
			"json",
			"--every",
			interval.String(),
		)
		answers := json.NewDecoder(report.Must(command.StdoutPipe()))
		report.Check(command.Start())
		return command, func(rows int) {
			for answer := (struct{ Rows int }{}); answer.Rows < rows; {
				report.Check(answers.Decode(&answer))
			}
		}
	}
	end := func(command *exec.Cmd) {
		report.Check(command.Process.Kill())
		_ = command.Wait() // it reports the signal
	}
	command, await := start(every)
	content := report.Must(os.Open(source))
	defer func() { _ = content.Close() }()
	report.Header("following", "measured")
	rows := 0
	for range 2 {
		took := timed(func() {
			report.Must(io.Copy(file, io.NewSectionReader(content, 0, math.MaxInt64)))
			rows += *filesRows
			await(rows)
		})()
		peak, _ := peakMemory(command.Process.Pid)
		report.Row(
			"up to line %d | %.1fM lines a second, at most %.0f MB",
			rows,
			float64(*filesRows)/1e6/took.Seconds(),
			megabytes(peak),
		)
	}
	line := report.Must(bufio.NewReader(content).ReadBytes('\n'))
	var slowest time.Duration
	for i := range 30 {
		time.Sleep(every * time.Duration(i) / 30)
		report.Must(file.Write(line))
		rows++
		slowest = max(slowest, timed(func() { await(rows) })())
	}
	end(command)
	report.Row("the longest until a line shows, at an interval of %v | %v", every, slowest.Round(time.Millisecond))

	command, await = start(time.Second)
	defer end(command)
	await(rows)
	const idle = 10 * time.Second
	before := cpuTimeOf(command.Process.Pid)
	time.Sleep(idle)
	report.Row("idle | %.1f%% of a core", 100*(cpuTimeOf(command.Process.Pid)-before).Seconds()/idle.Seconds())
}

// cpuTimeOf reads a running process's time, which Linux counts in hundredths of a second.
func cpuTimeOf(pid int) time.Duration {
	_, stat, _ := strings.Cut(string(report.Must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)))), ") ")
	const userAt, systemAt = 11, 12
	fields := strings.Fields(stat)
	ticks := report.Must(strconv.Atoi(fields[userAt])) + report.Must(strconv.Atoi(fields[systemAt]))
	return time.Duration(ticks) * 10 * time.Millisecond
}
