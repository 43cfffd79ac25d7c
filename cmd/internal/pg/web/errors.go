package web

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

// An httpError is a request that this server itself turns down.
type httpError struct {
	code    int
	message string
}

func (e *httpError) Error() string { return e.message }

func refuse(code int, format string, args ...any) error {
	return &httpError{code, fmt.Sprintf(format, args...)}
}

var (
	errNoRoute = refuse(http.StatusNotFound,
		"no such route; want status, results, estimate, history, span, events or stream")
	errNoSummary = refuse(http.StatusBadRequest, "the parameter summary is missing; want a name from /api/status")
)

func unknownSummary(name string) error {
	return refuse(http.StatusNotFound, "there is no summary named %s", quoted(name))
}

func quoted(text string) string { return core.Text(text).Quoted() }

// statusCode is 503 for any error that is not known to lie in the request or the role's rights.
func statusCode(err error) int {
	if refusal, ok := errors.AsType[*httpError](err); ok {
		return refusal.code
	}
	switch code := sqlState(err); {
	case errors.Is(err, pgsink.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, core.ErrInvalid), errors.Is(err, core.ErrMismatch), code == pgerrcode.UntranslatableCharacter:
		return http.StatusBadRequest
	case code == pgerrcode.InsufficientPrivilege:
		return http.StatusForbidden
	}
	return http.StatusServiceUnavailable
}

func isUnavailable(err error) bool {
	return err != nil && statusCode(err) == http.StatusServiceUnavailable
}

// isRefusal reports an error that waiting for the database would not mend.
func isRefusal(err error) bool {
	code := sqlState(err)
	_, isUnfit := errors.AsType[*pgsink.RefusalError](err)
	isBadLogin := pgerrcode.IsInvalidAuthorizationSpecification(code) || code == pgerrcode.InvalidCatalogName
	return isUnfit || isBadLogin || err != nil && !isUnavailable(err)
}

func sqlState(err error) string {
	if fromServer, ok := errors.AsType[*pgconn.PgError](err); ok {
		return fromServer.Code
	}
	return ""
}

func writeError(w http.ResponseWriter, err error) {
	body := core.Text(err.Error()).AppendJSON([]byte(`{"error":`))
	writeJSON(w, statusCode(err), append(body, '}'))
}
