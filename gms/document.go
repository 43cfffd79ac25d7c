package gms

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"strconv"
	"strings"
	"sync"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// A document is a JSON result. It goes to a client as it is, and is parsed only
// for the engine's JSON functions. The engine's own parser would round every
// number to a float.
type document struct {
	text   string
	parsed sync.Once
	value  any
	err    error
}

var _ types.JSONBytes = (*document)(nil)

func (d *document) Clone(context.Context) sql.JSONWrapper    { return &document{text: d.text} }
func (d *document) GetBytes(context.Context) ([]byte, error) { return []byte(d.text), nil }
func (d *document) Value() (driver.Value, error)             { return d.text, nil }

// String is the engine's normal form, by which it groups JSON.
func (d *document) String() string {
	text, err := types.JsonToMySqlString(context.Background(), d)
	if err != nil {
		return d.text
	}
	return text
}

func (d *document) ToInterface(context.Context) (any, error) {
	d.parsed.Do(func() {
		decoder := json.NewDecoder(strings.NewReader(d.text))
		decoder.UseNumber()
		d.err = decoder.Decode(&d.value)
		d.value = withExactNumbers(d.value)
	})
	return d.value, d.err
}

func withExactNumbers(value any) any {
	switch v := value.(type) {
	case []any:
		for i := range v {
			v[i] = withExactNumbers(v[i])
		}
	case map[string]any:
		for name := range v {
			v[name] = withExactNumbers(v[name])
		}
	case json.Number:
		return exactNumber(string(v))
	}
	return value
}

// exactNumber prefers a float, which all of the engine's JSON code expects, wherever that loses nothing.
func exactNumber(text string) any {
	const mostExact = 1 << 53
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && (n > mostExact || n < -mostExact) {
		return n
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil && n > mostExact {
		return n
	}
	f, err := strconv.ParseFloat(text, 64)
	isFloat := strings.Contains(text, "e") || strconv.FormatFloat(f, 'f', -1, 64) == strings.TrimSuffix(text, ".0")
	if err == nil && isFloat {
		return f
	}
	if d, _, err := apd.NewFromString(text); err == nil {
		return d
	}
	return f
}
