package plan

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

// ReadItem has the server read the text as in the user's own sessions, and write it as in the stream.
func (p *Plan) ReadItem(ctx context.Context, conn *pgx.Conn, text string) (core.Item, error) {
	counted := p.counted()
	if counted == nil {
		return core.Text(text), nil
	}
	var value []byte
	var err error
	switch {
	case counted.place < 0:
		value, err = respell(ctx, conn, pgtype.TimestamptzOID, text)
	case p.Program == nil:
		value, err = respell(ctx, conn, p.Relation.Columns[p.Terms[counted.place]].TypeOID, text)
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
		return nil, Invalid(`the item is %s; want a JSON array of %d values, written like ["GET",200]`,
			Quoted(text), len(types))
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
		isInstant := types[i].Name == "timestamptz" && !types[i].Array
		if isInstant && zonelessPattern.MatchString(written) { // as it is listed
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
		return nil, Invalid("the item %s is no value of the counted column: %v", Quoted(text), err)
	}
	return value, err
}

func convert(ctx context.Context, conn *pgx.Conn, oid uint32, value []byte, from, to int16) ([]byte, error) {
	result := conn.PgConn().
		ExecParams(ctx, "SELECT $1", [][]byte{value}, []uint32{oid}, []int16{from}, []int16{to}).
		Read()
	if result.Err != nil {
		return nil, result.Err
	}
	return append([]byte{}, result.Rows[0][0]...), nil // never nil, which is NULL
}

// WithProbe returns a plan in which the item that the call asks about, if any, is read as a value of the counted type.
func (p *Plan) WithProbe(ctx context.Context, conn *pgx.Conn) (*Plan, error) {
	i := slices.IndexFunc(p.Aggregate.Function.Params, func(param udf.Param) bool { return param.Role == udf.Probe })
	if i < 0 || p.counted() == nil || p.Aggregate.Args[i].Value.Kind() == core.KindNull {
		return p, nil
	}
	text := p.Aggregate.Args[i].Value.String()
	if literal := p.Aggregate.Args[i].Value; literal.Kind() == core.KindBlob {
		text = `\x` + hex.EncodeToString([]byte(literal.Text()))
	}
	if _, err := conn.Exec(ctx, "SET LOCAL TimeZone = 'UTC'"); err != nil {
		return nil, err
	}
	probe, err := p.ReadItem(ctx, conn, text)
	if err != nil {
		return nil, err
	}
	probed := *p
	probed.Aggregate.Args = slices.Clone(p.Aggregate.Args)
	probed.Aggregate.Args[i].Value = probe
	return &probed, probed.fit()
}
