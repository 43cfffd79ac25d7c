//go:build cgo

package sqlite

import (
	"cmp"
	"context"
	"os"
	"runtime"

	"github.com/freqsql/freqsql/core"
	calls "github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitescan"
)

// MaxJobs is the most connections that a [Scan] reads on at once.
const MaxJobs = 256

// A Partition is a way to share the counting among the jobs of a [Scan].
type Partition string

// The partitions.
const (
	// Block has each job count the rows that it reads. It is the faster.
	Block Partition = "block"
	// Hash has one job count all the rows of an item. Count-Min then keeps a
	// table for each job, and its error falls as jobs are added.
	Hash Partition = "hash"
)

// ScanOptions adjust a [Scan]. The zero value reads every row, on every core.
type ScanOptions struct {
	// Jobs is how many connections read at once, up to [MaxJobs]. Zero means GOMAXPROCS.
	Jobs int
	// Partition is [Block] if empty.
	Partition Partition
	// Where is an SQL condition on the rows. It is run as SQL, so it must not come from a stranger.
	Where string
	// Progress, if set, is told the rows read so far and an estimate of the share of the work done,
	// from 0 to 1. It is called often, from one goroutine at a time, and must return quickly.
	Progress func(rows int64, share float64)
	// Skipped, if set, is told at the end how many rows invalid=skip left out, if it left out any.
	Skipped func(rows int64)
}

// Scan runs an aggregate over the table or view of that name in each of the
// database files, on several connections, and merges what they count. The call
// is written as in SQL, over plain columns and literals: "topk(url, 100)".
//
// It returns what the aggregate gives in SQL: JSON text, a number, or a state
// as a BLOB, which is NULL for no rows. The same files and options give the same
// answer. Each file is read as of one commit, while others may write to it.
// Cancelling ctx, or a failure of any job, stops them all. Scan calls [Register].
func Scan(ctx context.Context, table, call string, paths []string, options ScanOptions) (core.Item, error) {
	answers, err := runScan(ctx, sqlitescan.Request{Table: table, Paths: paths}, call, options)
	if err != nil {
		return core.Item{}, err
	}
	return answers[0].Result, nil
}

// runScan checks the call and the options, and completes the request with them.
func runScan(
	ctx context.Context, request sqlitescan.Request, call string, options ScanOptions,
) ([]sqlitescan.Answer, error) {
	parsed, err := calls.Parse(call)
	switch {
	case err != nil:
	case len(request.Paths) == 0:
		err = fault.New(core.ErrInvalid, "no database is given; want at least one file")
	case options.Jobs < 0 || options.Jobs > MaxJobs:
		err = fault.New(core.ErrInvalid, "jobs is %d; want 1 to %d, or 0 for one on each core", options.Jobs, MaxJobs)
	case options.Partition != "" && options.Partition != Block && options.Partition != Hash:
		err = fault.New(core.ErrInvalid, "partition is %s; want block or hash",
			core.Text(string(options.Partition)).Quoted())
	default:
		err = cmp.Or(checkFiles(request.Paths), Register())
	}
	if err != nil {
		return nil, err
	}
	request.Call = parsed
	request.Where = options.Where
	request.Jobs = cmp.Or(options.Jobs, min(runtime.GOMAXPROCS(0), MaxJobs))
	request.ByHash = options.Partition == Hash
	request.Progress = options.Progress
	answers, err := sqlitescan.Run(ctx, request)
	if err != nil {
		return nil, err
	}
	var invalid int64
	for _, answer := range answers {
		invalid += answer.InvalidRows
	}
	if invalid > 0 && options.Skipped != nil {
		options.Skipped(invalid)
	}
	return answers, nil
}

// checkFiles refuses a folder, and a file that overlapping globs would count twice.
func checkFiles(paths []string) error {
	bySize := map[int64][]os.FileInfo{}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			continue // opening it will say why
		}
		if info.IsDir() {
			return fault.New(core.ErrInvalid, "%s is a folder; want the database files in it", path)
		}
		for _, earlier := range bySize[info.Size()] {
			if os.SameFile(info, earlier) {
				return fault.New(core.ErrInvalid, "%s is given twice, and would be counted twice; name it once", path)
			}
		}
		bySize[info.Size()] = append(bySize[info.Size()], info)
	}
	return nil
}
