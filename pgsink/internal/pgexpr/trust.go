package pgexpr

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// Expressions run with the rights of the sink's role, and no setting can take those away from a function.
// So all the code that they reach must belong to a superuser, to that role, or to one that the summary trusts.

// An Owner is a role, not a superuser, whose code an expression runs.
type Owner struct {
	Role string
	// Object describes one of its functions, operators or domains.
	Object string
	// IsCurrent says that it is the session's own role.
	IsCurrent bool
}

// An UntrustedError names the owners whose code may not run.
type UntrustedError struct{ Owners []Owner }

func (e *UntrustedError) Error() string {
	var parts []string
	for _, o := range e.Owners {
		parts = append(parts, o.Object+", which belongs to the role "+quoteName(o.Role))
	}
	return "it would run " + strings.Join(parts, ", and ")
}

var (
	//go:embed code.sql
	codeQuery string
	//go:embed guard.sql
	guardQuery string
)

// code is what some expressions can run, other than what is built in.
type code struct {
	Owners []Owner
	// A new object with one of the Names, in one of the Schemas, may take the place of one that is used.
	Names, Schemas []string
	Types          []uint32
	// BodiesNeedPath says that a function's body names something that only the user's search path finds.
	BodiesNeedPath bool
}

func (s *source) readCode(ctx context.Context, u uses) (code, error) {
	schemas := append(schemasIn(s.SearchPath), "pg_catalog")
	return pgdb.QueryOne[code](ctx, s.conn, codeQuery, u.functions, u.operators, u.types, schemas)
}

func (c code) checkOwners(trusted []string) error {
	strangers := slices.DeleteFunc(slices.Clone(c.Owners), func(o Owner) bool {
		return o.IsCurrent || slices.Contains(trusted, o.Role)
	})
	if len(strangers) == 0 {
		return nil
	}
	return &UntrustedError{strangers}
}

// A Guard notices code of strangers that has come since a program was checked, and that the program might reach.
// A nil Guard is that of a program that reaches only what is built in.
type Guard struct {
	trusted []string
	code    code
	stamp   string
}

func (g *Guard) readStamp(ctx context.Context, conn *pgx.Conn) (string, error) {
	trusted := append([]string{}, g.trusted...) // not nil, which is NULL
	return pgdb.QueryOne[string](ctx, conn, guardQuery, trusted, g.code.Names, g.code.Schemas, g.code.Types)
}

// Check gives [ErrCannotRun] if the program must be checked again. The connection must not hold an old snapshot.
func (g *Guard) Check(ctx context.Context, conn *pgx.Conn) error {
	if g == nil {
		return nil
	}
	stamp, err := g.readStamp(ctx, conn)
	if err == nil && stamp != g.stamp {
		return fmt.Errorf("%w: code that they might use has changed", ErrCannotRun)
	}
	return err
}
