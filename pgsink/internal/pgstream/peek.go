package pgstream

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
)

// A Touch is a kind of change that a transaction made to a relation.
type Touch struct {
	Kind     Kind
	Relation uint32
}

// peekQuery keeps only the start of a change, which names its relation, so the values never leave the server.
const peekQuery = `
SELECT DISTINCT CASE WHEN substr(data, 1, 1) = 'T' THEN data ELSE substr(data, 1, 5) END
FROM pg_logical_slot_peek_binary_changes($1, $2, NULL, 'proto_version', '1', 'publication_names', $3, 'binary', 'true')
WHERE xid::text::int8 = $4 AND substr(data, 1, 1) IN ('I', 'U', 'D', 'T')`

// Touches lists what a transaction changed, given the [Message.LSN] of its Begin. It reads values in binary
// and in the server's own encoding, which works for most that the stream cannot carry as text in UTF-8.
// The slot must be free, and conn in a transaction.
func Touches(
	ctx context.Context, conn *pgx.Conn, slot string, publications []string, xid uint32, commit LSN,
) ([]Touch, error) {
	if _, err := conn.Exec(ctx, "SELECT set_config('client_encoding', getdatabaseencoding(), true)"); err != nil {
		return nil, err
	}
	// The rows carry the error.
	rows, _ := conn.Query(ctx, peekQuery, slot, commit+1, strings.Join(publications, ","), int64(xid))
	var touches []Touch
	var data []byte
	_, err := pgx.ForEachRow(rows, []any{&data}, func() error {
		c := cursor{rest: data}
		kind := Kind(c.uint8())
		var relations []uint32
		if kind == Truncate {
			relations = c.truncated(nil)
		} else {
			relations = []uint32{c.uint32()}
		}
		if c.broken {
			return fmt.Errorf("the server gave a malformed change of type %q", byte(kind))
		}
		for _, relation := range relations {
			touches = append(touches, Touch{kind, relation})
		}
		return nil
	})
	return touches, err
}
