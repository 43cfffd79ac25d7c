package gms

import (
	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// countType holds both kinds of count. A DOUBLE would round integers above 2^53,
// and this DECIMAL, unlike a column's, prints no trailing zeros.
var countType = types.InternalDecimalType

// resultValue returns a function's result as the engine holds it.
func resultValue(t udf.Type, result core.Item) (any, error) {
	switch {
	case result.Kind() == core.KindNull:
		return nil, nil
	case t == udf.JSON:
		return &document{text: result.Text()}, nil
	case t == udf.State:
		return []byte(result.Text()), nil
	case result.Kind() == core.KindInt:
		return apd.New(result.Int(), 0), nil
	}
	return new(apd.Decimal).SetFloat64(result.Real())
}
