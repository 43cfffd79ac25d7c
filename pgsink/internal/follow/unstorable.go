package follow

import (
	"context"
	"fmt"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// An unstorable is the server's refusal of a value in one summary's answer, such as a character
// that the database's encoding lacks. Every later store would meet it too, and the slot would stall.
type unstorable struct {
	error
	summary *summary
}

// attributeErrors has the queries name this summary if the server refuses one of their values.
func (s *summary) attributeErrors(queries []*pgx.QueuedQuery) {
	run := func(results pgx.BatchResults) error {
		_, err := results.Exec()
		if pgdb.InClass(err, pgerrcode.DataException) {
			return unstorable{fmt.Errorf("its answer cannot be stored: %w", err), s}
		}
		return err
	}
	for _, query := range queries {
		query.Fn = run
	}
}

// startAgain has the summary escape its items, or fails it if it already does. It ends the session,
// since the other summaries have marked their changes as stored, and the store was rolled back.
func (u unstorable) startAgain(ctx context.Context, conn *pgx.Conn) (err error) {
	if u.summary.EscapesItems {
		u.summary.fail(u.error, false)
		err = store.MarkFailed(ctx, conn, u.summary.ID, u.Error())
	} else {
		u.summary.log.Warn("its items will be stored in ASCII", "reason", u.error)
		err = store.MarkEscapesItems(ctx, conn, u.summary.ID)
	}
	if err != nil {
		return err
	}
	return errStartAgain
}
