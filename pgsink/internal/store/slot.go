package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
)

// Two pieces of SQL. Slots belong to the whole cluster, so the name holds the database's oid.
// SQL expressions for the current database's oid, and for the name of its replication slot.
const (
	DatabaseOID = `(SELECT oid FROM pg_database WHERE datname = current_database())`
	SlotName    = `(SELECT 'freqsql_' || ` + DatabaseOID + `)`
)

// SlotLoss is SQL for why the server has invalidated the slot r, a row of pg_replication_slots, or else empty.
const SlotLoss = `
	CASE coalesce(to_jsonb(r) ->> 'invalidation_reason', CASE r.wal_status WHEN 'lost' THEN 'wal_removed' END, '')
	WHEN '' THEN ''
	WHEN 'wal_removed' THEN 'the server has removed WAL that the replication slot needed, past max_slot_wal_keep_size'
		|| coalesce(' (' || (to_jsonb(r) ->> 'invalidation_reason') || ')', '')
	WHEN 'idle_timeout'
		THEN 'the replication slot was unused for longer than idle_replication_slot_timeout (idle_timeout)'
	ELSE 'the server has invalidated the replication slot (' || (to_jsonb(r) ->> 'invalidation_reason') || ')' END`

// A slotStatus is the replication slot, as the server and the stored position have it.
type slotStatus struct {
	Name     string
	Position pgstream.LSN // 0 if none is stored
	Fault    string       // why the stream cannot go on from there
	// LacksFailover says that the server has failover slots, and that this is not one.
	LacksFailover bool
}

// ReadSlot compares the server's replication slot with the stored position.
func ReadSlot(ctx context.Context, conn *pgx.Conn) (s slotStatus, err error) {
	err = conn.QueryRow(ctx, `
		SELECT n.name, coalesce(position, '0/0'), CASE
			WHEN position IS NULL THEN ''
			WHEN slot_name IS NULL OR slot <> n.name
				THEN 'the replication slot is gone, as after a restore or a failover'
			WHEN `+SlotLoss+` <> '' THEN `+SlotLoss+`
			WHEN confirmed_flush_lsn IS NULL THEN 'the server has removed WAL that the replication slot needed'
			WHEN confirmed_flush_lsn > least(position, (SELECT min(held_at) FROM freqsql.summaries))
				THEN 'the replication slot was advanced past the stored position'
			WHEN position > pg_current_wal_insert_lsn()
				THEN 'the server is behind the stored position, as after a restore'
			WHEN publications <> `+publicationsQuery+` THEN 'the publications were dropped or altered'
			ELSE '' END, coalesce(to_jsonb(r) ->> 'failover' = 'false', false)
		FROM freqsql.sink CROSS JOIN `+SlotName+` n (name) LEFT JOIN pg_replication_slots r ON slot_name = n.name`).
		Scan(&s.Name, &s.Position, &s.Fault, &s.LacksFailover)
	return s, err
}

// IsUsable reports whether the stream can go on from the stored position.
func (s slotStatus) IsUsable() bool { return s.Position != 0 && s.Fault == "" }

// EnsureSlot returns a slot that goes on from the stored position. Where there was a gap, it is first
// recorded for every summary. A new slot must wait for every open transaction that has written, in any
// database. It waits at most limit for each, and without the setup lock, so that other commands go on.
func EnsureSlot(ctx context.Context, conn *pgx.Conn, limit time.Duration) (s slotStatus, err error) {
	err = pgdb.WithLock(ctx, conn, SlotLock, limit, func() error {
		var published string
		err := WithSetupLock(ctx, conn, func() (err error) {
			s, err = clearUnusableSlot(ctx, conn)
			if err == nil {
				published, err = pgdb.QueryOne[string](ctx, conn, "SELECT "+publicationsQuery)
			}
			return err
		})
		if err != nil || s.IsUsable() {
			return err
		}
		s.LacksFailover = false
		err = pgdb.Transact(ctx, conn, limit, func() (err error) {
			s.Position, err = createSlot(ctx, conn, s.Name)
			return err
		})
		if err != nil {
			return fmt.Errorf("creating the replication slot: %w", err)
		}
		return WithSetupLock(ctx, conn, func() error { return adoptSlot(ctx, conn, s, published) })
	})
	return s, err
}

// clearUnusableSlot returns the slot as it found it. The caller holds the setup lock.
func clearUnusableSlot(ctx context.Context, conn *pgx.Conn) (slotStatus, error) {
	s, err := ReadSlot(ctx, conn)
	if err != nil {
		return s, err
	}
	if s.IsUsable() { // after pg_upgrade, the publications may lack an option
		return s, CreatePublications(ctx, conn)
	}
	err = pgdb.Transact(ctx, conn, LongLockWait, func() error {
		if err := GiveUpPosition(ctx, conn, s.Fault); err != nil {
			return err
		}
		// pgoutput fails for good on a change that is older than its publications.
		return CreatePublications(ctx, conn)
	})
	if err == nil {
		err = DropSlot(ctx, conn)
	}
	return s, err
}

// adoptSlot stores a new slot's position. The caller holds the setup lock.
func adoptSlot(ctx context.Context, conn *pgx.Conn, s slotStatus, published string) error {
	// A gap lasts until the new slot starts, which may be long after it was found.
	_, err := conn.Exec(ctx, `
		WITH gaps AS (UPDATE freqsql.summaries SET complete_since = clock_timestamp() WHERE complete_since IS NOT NULL)
		UPDATE freqsql.sink SET slot = $1, position = $2, as_of = now(), publications = $3`,
		s.Name, s.Position, published)
	if err != nil {
		return err
	}
	return DropIdleSlot(ctx, conn) // the last summary may have been dropped meanwhile
}

// RecordLateStart gives a gap to a summary that should count from its definition, but has no slot yet.
func RecordLateStart(ctx context.Context, conn *pgx.Conn, name string) error {
	_, err := conn.Exec(ctx, `
		UPDATE freqsql.summaries
			SET complete_since = now(), gap_reason = 'the replication slot could not be made at once'
		WHERE name = $1`, name)
	return err
}

// createSlot makes a failover slot where the server has them.
func createSlot(ctx context.Context, conn *pgx.Conn, name string) (pgstream.LSN, error) {
	hasFailover, err := pgdb.QueryOne[bool](ctx, conn, "SELECT current_setting('server_version_num')::int >= 170000")
	if err != nil {
		return 0, err
	}
	query := "SELECT lsn FROM pg_create_logical_replication_slot($1, 'pgoutput')"
	if hasFailover {
		query = "SELECT lsn FROM pg_create_logical_replication_slot($1, 'pgoutput', failover => true)"
	}
	return pgdb.QueryOne[pgstream.LSN](ctx, conn, query, name)
}

// GiveUpPosition makes way for a new slot. With a reason it records a gap, after which
// summaries of rows are rebuilt, and the others go on from what they hold.
func GiveUpPosition(ctx context.Context, conn *pgx.Conn, reason string) error {
	_, err := conn.Exec(ctx, `
		WITH forgotten AS (UPDATE freqsql.sink SET position = NULL, as_of = NULL),
		kept AS (
			UPDATE freqsql.summaries SET start_lsn = '0/0', complete_since = now(), gap_reason = $1,
				held_at = NULL, held_as_of = NULL
			WHERE counts <> 'rows' AND $1 <> '')
		UPDATE freqsql.summaries SET requested = requested + 1, start_lsn = '0/0', message = $1,
			held_at = NULL, held_as_of = NULL, state = CASE state WHEN 'live' THEN 'stale' ELSE state END
			WHERE counts = 'rows' AND state <> 'failed' AND $1 <> ''
	`, reason)
	return err
}

// DropSlot drops the database's replication slot, if there is one.
func DropSlot(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx,
		"SELECT pg_drop_replication_slot(slot_name) FROM pg_replication_slots WHERE slot_name = "+SlotName)
	return err
}

// DropIdleSlot drops the slot if no summary is left, since it would only retain
// WAL. A sink that still holds it does so itself. The caller holds the setup lock.
func DropIdleSlot(ctx context.Context, conn *pgx.Conn) error {
	needed, err := pgdb.QueryOne[bool](ctx, conn, "SELECT EXISTS (SELECT FROM freqsql.summaries)")
	if err != nil || needed {
		return err
	}
	if err := DropSlot(ctx, conn); err != nil {
		if pgdb.HasCode(err, pgerrcode.ObjectInUse) {
			return cancelSlotCreation(ctx, conn)
		}
		return err
	}
	_, err = conn.Exec(ctx, `UPDATE freqsql.sink SET slot = NULL, position = NULL, as_of = NULL, stored_at = NULL
		WHERE slot IS NOT NULL`)
	return err
}

// cancelSlotCreation interrupts whoever still waits for a slot that nothing needs, if our role may.
func cancelSlotCreation(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `SELECT pg_cancel_backend(active_pid) FROM pg_replication_slots
		WHERE confirmed_flush_lsn IS NULL AND slot_name = `+SlotName)
	if pgdb.HasCode(err, pgerrcode.InsufficientPrivilege) {
		return nil
	}
	return err
}

// NotePrefix tells the messages of EmitNote from those of other programs.
const NotePrefix = "freqsql"

// EmitNote puts a mark in the stream, at which the sink reads the definitions and stores. It returns its position.
func EmitNote(ctx context.Context, conn *pgx.Conn) (pgstream.LSN, error) {
	return pgdb.QueryOne[pgstream.LSN](ctx, conn,
		"SELECT pg_logical_emit_message(true, $1::text, ''::text)", NotePrefix)
}

// QueuePosition moves the stored position, and fails the batch unless that is still where the sink left it.
func QueuePosition(batch *pgx.Batch, from, to pgstream.LSN, asOf time.Time) {
	const update = "UPDATE freqsql.sink SET position = $1, as_of = $2, stored_at = now() WHERE position = $3"
	batch.Queue(update, to, asOf, from).Exec(func(tag pgconn.CommandTag) error {
		if tag.RowsAffected() != 1 {
			return errors.New("something else has moved the stored position")
		}
		return nil
	})
}
