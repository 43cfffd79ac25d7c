package pgdb

import (
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// HasCode reports whether err is from the server and has one of the SQLSTATE codes.
func HasCode(err error, codes ...string) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(codes, e.Code)
}

// InClass reports whether err is from the server and in the class of one of the
// SQLSTATE codes. Unlike pgerrcode's own tests, it matches codes that newer servers add.
func InClass(err error, codes ...string) bool {
	const classLength = 2
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.ContainsFunc(codes, func(code string) bool {
		return strings.HasPrefix(e.Code, code[:classLength])
	})
}
