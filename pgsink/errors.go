package pgsink

import (
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// ErrNotFound marks a name that no summary has.
var ErrNotFound = errors.New("no such summary")

func notFound(conn *pgx.Conn, name string) error {
	return fault.New(ErrNotFound, "no summary is named %s in the database %s",
		plan.Quoted(name), plan.Quoted(databaseName(conn)))
}

// A RefusalError says why the server or a table cannot serve a summary. Nothing was changed.
type RefusalError struct {
	Reason string
	// Mend lists the statements that would put it right, if any would.
	Mend []string
	// Advice says what Mend costs, if that is much. It leads up to Alternative, if there is one.
	Advice string
	// Alternative lists cheaper statements, to run in place of those in Mend that set REPLICA IDENTITY FULL.
	Alternative []string
}

func (e *RefusalError) Error() string { return (*plan.RefusalError)(e).Error() }

// publicError lets [errors.As] find a [*RefusalError] in any error that holds a refusal.
func publicError(err error) error {
	refusal, isRefusal := errors.AsType[*plan.RefusalError](err)
	if !isRefusal {
		return err
	}
	public := RefusalError(*refusal)
	if err.Error() == refusal.Error() {
		return &public
	}
	return fmt.Errorf("%w%.0w", err, &public) // the second adds no text
}
