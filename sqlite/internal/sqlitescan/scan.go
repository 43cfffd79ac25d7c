// Package sqlitescan runs an aggregate over one table of many SQLite files, on
// several connections. The functions must have been registered with SQLite.
//
// A scan is a series of passes. In each, every job gets a list of work that
// depends on the files alone, never on timing, so that answers repeat.
package sqlitescan

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/udf"
)

// A Request says what to scan, and how.
type Request struct {
	Table, Where string
	GroupBy      string // a column, or empty
	MaxGroups    int
	Call         call.Call
	Paths        []string
	Jobs         int
	ByHash       bool
	Progress     func(rows int64, share float64) // may be nil
}

// An Answer is the aggregate's result for the rows with one value in the grouping column.
type Answer struct {
	Value, Result core.Item
	InvalidRows   int64 // those that invalid=skip left out
}

type scan struct {
	Request
	aggregator *aggregator
	progress   progress
}

// A file is what inspectFiles learned about one database.
type file struct {
	path       string
	bytes      float64
	splittable bool
	order      textOrder // of the grouping column
}

// Run returns an answer for each group, in order. Without a grouping column there is always one.
func Run(ctx context.Context, request Request) ([]Answer, error) {
	bound, err := request.Call.Bind(udf.Env{})
	if err != nil {
		return nil, err
	}
	if bound.NeedsOrder() && request.Call.HasWeightColumn() {
		request.Jobs = 1
	}
	s := &scan{Request: request, aggregator: newAggregator(bound, request.Jobs, request.ByHash)}
	s.progress.report = request.Progress
	if err := s.readAll(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, err
	}
	return s.aggregator.answers(ctx)
}

func (s *scan) readAll(ctx context.Context) error {
	files, err := s.inspectFiles(ctx)
	if err != nil {
		return err
	}
	if s.GroupBy != "" {
		if err := s.startGroups(files); err != nil {
			return err
		}
	}
	for _, f := range files {
		s.progress.total += f.bytes
	}
	// A file is shared out only if giving it to one job could leave the others idle for long.
	const filesPerJob = 8
	var whole []file
	for _, f := range files {
		if !f.splittable || f.bytes*filesPerJob*float64(s.Jobs) <= s.progress.total {
			whole = append(whole, f)
		} else if err := s.readShared(ctx, f); err != nil {
			return inFile(f.path, err)
		}
	}
	assigned := assignToJobs(whole, s.Jobs, func(f file) float64 { return f.bytes })
	return s.aggregator.pass(ctx, func(ctx context.Context, job int, take sink) error {
		for _, f := range assigned[job] {
			if err := s.readWhole(ctx, f, take); err != nil {
				return inFile(f.path, err)
			}
		}
		return nil
	})
}

// startGroups takes the order of the groups from the first file.
func (s *scan) startGroups(files []file) error {
	s.aggregator.groupBy(s.GroupBy, files[0].order, s.MaxGroups)
	for _, f := range files {
		if err := s.checkCollation(f.order.collation); err != nil {
			return inFile(f.path, err)
		}
	}
	return nil
}

func (s *scan) checkCollation(found collation) error {
	if want := s.aggregator.groups.order.collation; found != want {
		return fault.New(core.ErrInvalid,
			"%s has the collation %s, but %s in %s; want the same in every database, or scan them separately",
			s.GroupBy, found, want, s.Paths[0])
	}
	return nil
}

// inspectFiles opens every file first, so that a fault in the last does not cost a long scan.
func (s *scan) inspectFiles(ctx context.Context) ([]file, error) {
	files := make([]file, len(s.Paths))
	running, ctx := errgroup.WithContext(ctx)
	running.SetLimit(s.Jobs)
	for i, path := range s.Paths {
		if ctx.Err() != nil {
			break
		}
		running.Go(func() error {
			return inFile(path, s.withTable(ctx, path, 1, func(t *table, readers []reader) error {
				files[i] = file{path: path, splittable: t.rowid != "", order: t.order}
				const size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
				return readers[0].QueryRowContext(ctx, size).Scan(&files[i].bytes)
			}))
		})
	}
	return files, running.Wait()
}

// withTable calls use with up to most readers that share one snapshot, and with the table as it is in that snapshot.
func (s *scan) withTable(ctx context.Context, path string, most int, use func(*table, []reader) error) error {
	db, err := openDatabase(ctx, path, most)
	if err != nil {
		return err
	}
	defer db.close()
	readers, err := db.snapshot(ctx)
	if err != nil {
		return err
	}
	t, err := inspect(ctx, readers[0], &s.Request)
	if err != nil {
		return err
	}
	if s.aggregator.groups != nil { // the table may have been replaced since inspectFiles
		if err := s.checkCollation(t.order.collation); err != nil {
			return err
		}
	}
	if err := use(t, readers); err != nil {
		return err
	}
	return db.checkUnchanged()
}

func (s *scan) readWhole(ctx context.Context, f file, take sink) error {
	return s.withTable(ctx, f.path, 1, func(t *table, readers []reader) error {
		defer s.progress.add(0, f.bytes)
		return t.readAll(ctx, readers[0], s.progress.counting(take))
	})
}

func (s *scan) readShared(ctx context.Context, f file) error {
	return s.withTable(ctx, f.path, s.Jobs, func(t *table, readers []reader) error {
		if t.rowid != "" {
			if err := t.shrinkCaches(ctx, readers); err != nil {
				return err
			}
			return s.readSpans(ctx, t, readers, f.bytes)
		}
		// The table has been replaced since inspectFiles.
		return s.aggregator.pass(ctx, func(ctx context.Context, job int, take sink) error {
			if job > 0 {
				return nil
			}
			defer s.progress.add(0, f.bytes)
			return t.readAll(ctx, readers[0], s.progress.counting(take))
		})
	})
}

// readSpans shares out the rowids. Where a span turns out far fuller than it
// looked, its job leaves the rest of it to be split in another pass.
func (s *scan) readSpans(ctx context.Context, t *table, readers []reader, bytes float64) error {
	unreported := bytes
	for left := []span{everyRowid}; len(left) > 0; {
		count := spansPerJob * len(readers)
		spans, rows, err := t.split(ctx, readers[0], left, count)
		if err != nil {
			return err
		}
		const leastRowBytes = 8
		limit := 2 * int64(max(min(rows, bytes/leastRowBytes)/float64(count), leastSpanRows))
		assigned := assignToJobs(spans, len(readers), func(sp span) float64 { return sp.rows })
		rests := make([][]span, len(readers))
		err = s.aggregator.pass(ctx, func(ctx context.Context, job int, take sink) error {
			if job >= len(readers) {
				return nil
			}
			for _, sp := range assigned[job] {
				rest, err := t.readSpan(ctx, readers[job], sp, limit, s.progress.counting(take))
				if err != nil {
					return err
				}
				rests[job] = append(rests[job], rest...)
				if rest == nil {
					s.progress.add(0, unreported*sp.rows/rows)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		left = slices.Concat(rests...)
		if len(spans) == 0 {
			s.progress.add(0, unreported)
		} else {
			unreported *= rowsIn(left) / rows
		}
	}
	return nil
}

// assignToJobs gives each piece of work in turn to the job that has least.
func assignToJobs[T any](work []T, jobs int, size func(T) float64) [][]T {
	assigned, loads := make([][]T, jobs), make([]float64, jobs)
	for _, piece := range work {
		job := slices.Index(loads, slices.Min(loads))
		assigned[job] = append(assigned[job], piece)
		loads[job] += size(piece)
	}
	return assigned
}

func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}
