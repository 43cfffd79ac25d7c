package pgsink

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

// An Estimate is an item's count in one group.
type Estimate struct {
	Key   core.Item // as in a [Group]
	Count core.Number
}

// Estimate returns the count of any one item, listed or not, in each group.
// The item is text that Postgres could read for the column or expression, or a prefix.
// For a key of several columns it is a JSON array.
func (c *Client) Estimate(ctx context.Context, name, item string) (estimates []Estimate, err error) {
	err = c.readSummary(ctx, name, func(stored record, _ int) (err error) {
		estimates, err = c.estimates(ctx, stored, item)
		return err
	})
	return estimates, err
}

// estimates runs in a transaction that only reads, perhaps on a replica, and on any version of the schema.
func (c *Client) estimates(ctx context.Context, stored record, item string) ([]Estimate, error) {
	name := stored.Name
	switch stored.state {
	case Failed:
		return nil, fmt.Errorf("the summary %s has failed: %s", quoted(name), stored.message)
	case Backfilling:
		return nil, fmt.Errorf("the summary %s has no counts until a sink has filled it", quoted(name))
	}
	r, err := parse(stored.Definition)
	if err != nil {
		return nil, err
	}
	p, err := fitPlan(ctx, c.conn, r, stored.name)
	if err != nil {
		return nil, err
	}
	probe, err := c.readItem(ctx, p, item)
	if err != nil {
		return nil, err
	}
	estimates, err := estimateGroups(ctx, c.conn, stored.id, p, probe)
	if err == nil && len(estimates) == 0 && stored.GroupBy == "" {
		estimates = []Estimate{{}}
	}
	return estimates, err
}

func estimateGroups(ctx context.Context, conn *pgx.Conn, summaryID int64, p *plan, probe core.Item) (estimates []Estimate, err error) {
	now, err := pgdb.QueryOne[time.Time](ctx, conn, "SELECT now()")
	if err != nil {
		return nil, err
	}
	err = readCurrentStates(ctx, conn, summaryID, p, func(key core.Item, state []byte) error {
		count, err := estimate(state, probe, now)
		estimates = append(estimates, Estimate{key, count})
		return err
	})
	if err != nil {
		return nil, err
	}
	return estimates, nil
}

func estimate(state []byte, probe core.Item, now time.Time) (core.Number, error) {
	if state == nil {
		return core.Number{}, nil
	}
	return udf.Estimate(state, probe, now, udf.Env{Fold: pgvalue.Fold})
}

// readItem has the server read the text as in the user's own sessions, and write it as in the stream.
func (c *Client) readItem(ctx context.Context, p *plan, text string) (core.Item, error) {
	counted := p.counted()
	if counted == nil {
		return core.Text(text), nil
	}
	var value []byte
	var err error
	switch {
	case counted.place < 0:
		value, err = c.respell(ctx, pgtype.TimestamptzOID, text)
	case p.program == nil:
		value, err = c.respell(ctx, p.table.Columns[p.terms[counted.place]].TypeOID, text)
	case len(p.types[counted.place]) == 1:
		value, err = c.respell(ctx, p.types[counted.place][0].OID, text)
	default:
		value, err = c.respellTuple(ctx, p.types[counted.place], text)
	}
	if err != nil {
		return core.Item{}, err
	}
	return decodeOne(counted.codec, value)
}

// respellTuple turns a JSON array into a row as the stream would have it.
func (c *Client) respellTuple(ctx context.Context, types []pgexpr.Type, text string) ([]byte, error) {
	var parts []json.RawMessage
	if err := json.Unmarshal([]byte(text), &parts); err != nil || len(parts) != len(types) {
		return nil, invalid(`the item is %s; want a JSON array of %d values, written like ["GET",200]`, quoted(text), len(types))
	}
	fields := make([]string, len(parts))
	for i, part := range parts {
		written := strings.Replace(string(part), "9.0e+999", "Infinity", 1)
		if written == "null" {
			continue
		}
		if part[0] == '"' {
			_ = json.Unmarshal(part, &written) // it has been read as a part of the array
		}
		if types[i].Name == "timestamptz" && !types[i].Array && zonelessPattern.MatchString(written) { // as it is listed
			written += "+00"
		}
		value, err := c.respell(ctx, types[i].OID, written)
		if err != nil {
			return nil, err
		}
		fields[i] = `"` + fieldEscaper.Replace(string(value)) + `"`
	}
	return []byte("(" + strings.Join(fields, ",") + ")"), nil
}

var (
	zonelessPattern = regexp.MustCompile(`^\d+-\d\d-\d\d \d\d:\d\d:[\d.]+$`)
	fieldEscaper    = strings.NewReplacer(`"`, `""`, `\`, `\\`)
)

func (c *Client) respell(ctx context.Context, oid uint32, text string) ([]byte, error) {
	var value []byte
	_, err := c.conn.Exec(ctx, "SAVEPOINT ours; SET LOCAL DateStyle TO DEFAULT; SET LOCAL TimeZone TO DEFAULT")
	if err == nil {
		value, err = c.convert(ctx, oid, []byte(text), pgtype.TextFormatCode, pgtype.BinaryFormatCode)
	}
	if err == nil {
		_, err = c.conn.Exec(ctx, "ROLLBACK TO ours")
	}
	if err == nil {
		value, err = c.convert(ctx, oid, value, pgtype.BinaryFormatCode, pgtype.TextFormatCode)
	}
	if pgdb.InClass(err, pgerrcode.DataException, pgerrcode.IntegrityConstraintViolation) {
		return nil, invalid("the item %s is no value of the counted column: %v", quoted(text), err)
	}
	return value, err
}

func (c *Client) convert(ctx context.Context, oid uint32, value []byte, from, to int16) ([]byte, error) {
	result := c.conn.PgConn().ExecParams(ctx, "SELECT $1", [][]byte{value}, []uint32{oid}, []int16{from}, []int16{to}).Read()
	if result.Err != nil {
		return nil, result.Err
	}
	return append([]byte{}, result.Rows[0][0]...), nil // never nil, which is NULL
}
