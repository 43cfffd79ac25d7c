package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgerrcode"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// Some changes end the stream on every try, such as a value whose text would be over 1 GB, or a byte with no
// equivalent in UTF-8. Left alone, they would stall every summary and retain WAL for good. So:
//
//   - Inside a transaction, the sink goes on after it. That is a gap for the summaries of the tables that
//     it changed, or for all if the server cannot even say which those are.
//   - Anywhere else there is no position to go on from. The sink takes a new slot, which is a gap for all.
var errUnsendable = errors.New("the server cannot send a change")

func isUnsendable(err error) bool {
	return pgdb.InClass(err, pgerrcode.DataException, pgerrcode.ProgramLimitExceeded) ||
		pgdb.HasCode(err, pgerrcode.InternalError, pgerrcode.UndefinedObject)
}

// passOver always ends the session.
func (f *follower) passOver(ctx context.Context, cause error) error {
	gap := fmt.Errorf("%w: %w", errUnsendable, cause)
	place := f.storedMoment.lsn
	if f.inTransaction {
		place = f.open.lsn
	}
	// A value that is too long shares its code with faults that pass, so it must come twice.
	if pgdb.HasCode(cause, pgerrcode.InternalError) && f.consumer.failedAt != place {
		f.consumer.failedAt = place
		f.log.Warn("reading the stream again", "reason", cause)
		return gap
	}
	publicationIsMissing := pgdb.HasCode(cause, pgerrcode.UndefinedObject)
	if f.inTransaction && !publicationIsMissing {
		return cmp.Or(f.skipTransaction(ctx, gap), gap)
	}
	return cmp.Or(f.skipBacklog(ctx, gap), gap)
}

// skipTransaction keeps what was counted of the open transaction, since that was committed too.
func (f *follower) skipTransaction(ctx context.Context, gap error) error {
	f.log.Warn("passing over a transaction", "xid", f.open.xid, "reason", gap)
	touches, err := f.readTouches(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		f.log.Warn("its tables are not known, so every summary has a gap", "reason", err)
	}
	for _, touch := range touches {
		if err := f.addNewPartition(ctx, touch.Relation); err != nil {
			return err
		}
	}
	for _, s := range f.summaries {
		mayBeTouched := len(touches) == 0 || slices.ContainsFunc(touches, s.follows)
		isNew := s.isCatchingUp || s.HeldAt == 0 && !f.isReplaying() // one that is held will meet it again
		if mayBeTouched && isNew && s.State != store.StateFailed && f.open.lsn >= s.Start {
			s.missChanges(gap.Error(), f.open.committed)
		}
	}
	// The server leaves out a transaction whose commit record starts before the position.
	f.end(f.open.lsn + 1)
	f.urgent = true
	return f.checkpoint(ctx)
}

// follows reports whether the summary counts changes of that kind to that relation.
func (s *summary) follows(touch pgstream.Touch) bool {
	switch {
	case s.leaves[touch.Relation] == 0 && !s.isBackfilling(touch.Relation):
		return false
	case touch.Kind == pgstream.Truncate:
		return s.Count == plan.Rows
	}
	return touch.Kind == pgstream.Insert || s.Count != plan.Inserts
}

func (f *follower) readTouches(ctx context.Context) (touches []pgstream.Touch, err error) {
	const tries, wait = 50, 100 * time.Millisecond // the server lets go of the slot just after it sends its error
	s, err := store.ReadSlot(ctx, f.conn)
	if err != nil {
		return nil, err
	}
	for range tries {
		err = pgdb.Transact(ctx, f.conn, store.LongLockWait, func() (err error) {
			if _, err := f.conn.Exec(ctx, "SET LOCAL statement_timeout = '2min'"); err != nil {
				return err
			}
			touches, err = pgstream.Touches(ctx, f.conn, s.Name, plan.Publications, f.open.xid, f.open.lsn)
			return err
		})
		if !pgdb.HasCode(err, pgerrcode.ObjectInUse) {
			break
		}
		if err := pgdb.Pause(ctx, wait); err != nil {
			return nil, err
		}
	}
	if err != nil {
		return nil, err
	}
	return touches, nil
}

func (f *follower) skipBacklog(ctx context.Context, gap error) error {
	f.log.Warn("every summary has a gap", "reason", gap)
	if !f.inTransaction {
		f.urgent = true
		_ = f.checkpoint(ctx) // if it fails, the changes since the last store are part of the gap
	}
	return store.WithSetupLock(ctx, f.conn, func() error { return store.GiveUpPosition(ctx, f.conn, gap.Error()) })
}
