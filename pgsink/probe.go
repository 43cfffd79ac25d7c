package pgsink

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/udf"
)

// readItem has the server read the text as in the user's own sessions, and write it as in the stream.
func (p *plan) readItem(ctx context.Context, conn *pgx.Conn, text string) (core.Item, error) {
	counted := p.counted()
	if counted == nil {
		return core.Text(text), nil
	}
	var value []byte
	var err error
	switch {
	case counted.place < 0:
		value, err = respell(ctx, conn, pgtype.TimestamptzOID, text)
	case p.program == nil:
		value, err = respell(ctx, conn, p.relation.Columns[p.terms[counted.place]].TypeOID, text)
	case len(p.types[counted.place]) == 1:
		value, err = respell(ctx, conn, p.types[counted.place][0].OID, text)
	default:
		value, err = respellTuple(ctx, conn, p.types[counted.place], text)
	}
	if err != nil {
		return core.Item{}, err
	}
	return decodeOne(counted.codec, value)
}

// respellTuple turns a JSON array into a row as the stream would have it.
func respellTuple(ctx context.Context, conn *pgx.Conn, types []pgexpr.Type, text string) ([]byte, error) {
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
		value, err := respell(ctx, conn, types[i].OID, written)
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

func respell(ctx context.Context, conn *pgx.Conn, oid uint32, text string) ([]byte, error) {
	var value []byte
	_, err := conn.Exec(ctx, "SAVEPOINT ours; SET LOCAL DateStyle TO DEFAULT; SET LOCAL TimeZone TO DEFAULT")
	if err == nil {
		value, err = convert(ctx, conn, oid, []byte(text), pgtype.TextFormatCode, pgtype.BinaryFormatCode)
	}
	if err == nil {
		_, err = conn.Exec(ctx, "ROLLBACK TO ours")
	}
	if err == nil {
		value, err = convert(ctx, conn, oid, value, pgtype.BinaryFormatCode, pgtype.TextFormatCode)
	}
	if pgdb.InClass(err, pgerrcode.DataException, pgerrcode.IntegrityConstraintViolation) {
		return nil, invalid("the item %s is no value of the counted column: %v", quoted(text), err)
	}
	return value, err
}

func convert(ctx context.Context, conn *pgx.Conn, oid uint32, value []byte, from, to int16) ([]byte, error) {
	result := conn.PgConn().ExecParams(ctx, "SELECT $1", [][]byte{value}, []uint32{oid}, []int16{from}, []int16{to}).Read()
	if result.Err != nil {
		return nil, result.Err
	}
	return append([]byte{}, result.Rows[0][0]...), nil // never nil, which is NULL
}

// withProbe returns a plan in which the item that the call asks about, if any, is read as a value of the counted type.
func (p *plan) withProbe(ctx context.Context, conn *pgx.Conn) (*plan, error) {
	i := slices.IndexFunc(p.aggregate.Function.Params, func(param udf.Param) bool { return param.Role == udf.Probe })
	if i < 0 || p.counted() == nil || p.aggregate.Args[i].Value.Kind() == core.KindNull {
		return p, nil
	}
	text := p.aggregate.Args[i].Value.String()
	if literal := p.aggregate.Args[i].Value; literal.Kind() == core.KindBlob {
		text = `\x` + hex.EncodeToString([]byte(literal.Text()))
	}
	if _, err := conn.Exec(ctx, "SET LOCAL TimeZone = 'UTC'"); err != nil {
		return nil, err
	}
	probe, err := p.readItem(ctx, conn, text)
	if err != nil {
		return nil, err
	}
	probed := *p
	probed.aggregate.Args = slices.Clone(p.aggregate.Args)
	probed.aggregate.Args[i].Value = probe
	return &probed, probed.fit()
}
