package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// The advisory locks. Their high half is "freq".
const (
	// setupLock is held while the schema, the definitions, the publications or the slot are read together or changed.
	setupLock int64 = 0x66726571_00000001
	// SinkLock is held by the one sink at work.
	SinkLock int64 = 0x66726571_00000002
	// SlotLock is held while the slot is made, which can take as long as any open transaction. It is taken before
	// setupLock.
	SlotLock int64 = 0x66726571_00000003
)

// setupWait is longer than the holder of the setup lock waits for any other lock.
const setupWait = time.Minute

// WithSetupLock runs work under the lock that lets one session at a time change the setup.
func WithSetupLock(ctx context.Context, conn *pgx.Conn, work func() error) error {
	return pgdb.WithLock(ctx, conn, setupLock, setupWait, work)
}

// ExplainPooler turns the error of a pooled connection into a refusal.
func ExplainPooler(err error) error {
	if !errors.Is(err, pgdb.ErrPooled) {
		return err
	}
	return plan.Refuse("the connection goes through a pooler, where only status, show, estimate and scan work; "+
		"connect to the server itself, "+
		"or add %s=on to the DSN if this is a proxy that never shares a session", pgdb.DirectSetting)
}

// IsDDLConflict reports whether DDL holds a lock that we need, or has just changed the table.
func IsDDLConflict(err error) bool {
	return pgdb.HasCode(err, pgerrcode.LockNotAvailable) ||
		pgdb.InClass(err, pgerrcode.SyntaxErrorOrAccessRuleViolation, pgerrcode.TransactionRollback)
}
