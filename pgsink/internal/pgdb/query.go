package pgdb

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// WithLock runs work while conn holds an advisory lock, for which it waits at most lockWait.
// If unlocking fails, it closes conn to release the lock.
func WithLock(ctx context.Context, conn *pgx.Conn, lock int64, lockWait time.Duration, work func() error) error {
	// The two statements share a transaction, which the lock outlasts.
	acquire := fmt.Sprintf("%s; SELECT pg_advisory_lock(%d)", limitLockWait(lockWait), lock)
	if _, err := conn.Exec(ctx, acquire); err != nil {
		return fmt.Errorf("waiting for another freqsql process: %w", err)
	}
	err := work()
	if _, unlocking := conn.Exec(ctx, "SELECT pg_advisory_unlock($1)", lock); unlocking != nil {
		Disconnect(conn)
		if err == nil {
			err = unlocking
		}
	}
	return err
}

func limitLockWait(lockWait time.Duration) string {
	return fmt.Sprintf("SET LOCAL lock_timeout = %d", lockWait.Milliseconds())
}

// Transact runs work on conn in a transaction that waits at most lockWait for any lock, or the session's 30 seconds
// if that is 0.
func Transact(ctx context.Context, conn *pgx.Conn, lockWait time.Duration, work func() error) error {
	begin := "BEGIN"
	if lockWait > 0 {
		begin += "; " + limitLockWait(lockWait)
	}
	return pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{BeginQuery: begin}, func(pgx.Tx) error { return work() })
}

// QueryOne returns the one column of the first row.
func QueryOne[T any](ctx context.Context, conn *pgx.Conn, sql string, args ...any) (value T, err error) {
	err = conn.QueryRow(ctx, sql, args...).Scan(&value)
	return value, err
}

// QueryAll returns the one column of every row.
func QueryAll[T any](ctx context.Context, conn *pgx.Conn, sql string, args ...any) ([]T, error) {
	rows, _ := conn.Query(ctx, sql, args...) // the rows carry the error
	return pgx.CollectRows(rows, pgx.RowTo[T])
}

// ExecEach runs the statements in order, and stops at the first error.
func ExecEach(ctx context.Context, conn *pgx.Conn, statements []string) error {
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// SendInParts runs a batch a few statements at a time, since pgx copies all that it sends at once into one buffer.
func SendInParts(ctx context.Context, conn *pgx.Conn, batch *pgx.Batch) error {
	const mostBytes = 256 << 10
	part, bytes := new(pgx.Batch), 0
	for i, query := range batch.QueuedQueries {
		part.QueuedQueries = append(part.QueuedQueries, query)
		bytes += sizeOf(query)
		if bytes < mostBytes && i+1 < batch.Len() {
			continue
		}
		if err := conn.SendBatch(ctx, part).Close(); err != nil {
			return err
		}
		part, bytes = new(pgx.Batch), 0
	}
	return nil
}

// sizeOf counts only the arguments that are bytes, which are the large ones.
func sizeOf(query *pgx.QueuedQuery) (size int) {
	for _, argument := range query.Arguments {
		switch argument := argument.(type) {
		case []byte:
			size += len(argument)
		case [][]byte:
			for _, element := range argument {
				size += len(element)
			}
		}
	}
	return size
}

// Pause waits before another try, unless ctx ends first.
func Pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
