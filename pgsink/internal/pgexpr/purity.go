package pgexpr

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// uses is what one expression refers to.
type uses struct {
	columns                     []tableColumn
	functions, operators, types []uint32
	calledByName                []uint32 // of the functions
	// The types that it reads from text: that of a row's value, and that of a literal which names the time.
	readFromValue, readFromClockWord []uint32
}

func (u *uses) add(other uses) {
	u.functions = append(u.functions, other.functions...)
	u.calledByName = append(u.calledByName, other.calledByName...)
	u.operators = append(u.operators, other.operators...)
	u.types = append(u.types, other.types...)
}

// pureNodes are the kinds of node whose value depends only on what is below them and on the functions that they name.
var pureNodes = strings.Fields(`
	VAR CONST FUNCEXPR NAMEDARGEXPR OPEXPR DISTINCTEXPR NULLIFEXPR SCALARARRAYOPEXPR BOOLEXPR
	SUBSCRIPTINGREF FIELDSELECT RELABELTYPE COERCEVIAIO ARRAYCOERCEEXPR COLLATEEXPR COLLATE
	CASE CASEEXPR WHEN CASEWHEN CASETESTEXPR ARRAY ARRAYEXPR ROW ROWEXPR ROWCOMPARE ROWCOMPAREEXPR
	COALESCE COALESCEEXPR MINMAX MINMAXEXPR NULLTEST BOOLEANTEST COERCETODOMAIN
	JSONISPREDICATE JSONFORMAT JSONVALUEEXPR JSONRETURNING JSONCONSTRUCTOREXPR`)

// settledFunctions are the built-in functions that are stable only because they depend on
// settings that every connection of ours fixes, such as the time zone and how values are written.
var settledFunctions = regexp.MustCompile(`^(` +
	`concat|concat_ws|format|textanycat|anytextcat|array_to_string|quote_literal|quote_nullable|` +
	`convert_from|convert_to|to_jsonb?|array_to_json|row_to_json|jsonb?_build_(array|object)|` +
	`money|numeric|to_char|to_number|to_date|to_timestamp|` +
	`date_trunc|date_part|extract|date|time|timetz|timestamp|timestamptz|make_timestamptz|` +
	`overlaps|date_add|date_subtract|timestamptz_(pl|mi)_interval|interval_pl_timestamptz|` +
	`(date|timestamp|timestamptz)_(eq|ne|lt|le|gt|ge)_(date|timestamp|timestamptz)` +
	`)$`)

var (
	// clockWordPattern also matches a backslash, since an escape could spell one of the words.
	clockWordPattern = regexp.MustCompile(`(?i)(^|[^a-z])(now|today|tomorrow|yesterday)([^a-z]|$)|\\`)
	errWholeRow      = errors.New("it refers to the whole row; name the columns")
)

// examine refuses an expression that depends on anything but the row.
func (s *source) examine(ctx context.Context, e Expression) (u uses, err error) {
	query := "SELECT" + s.from(e) + " WHERE (" + e.Text + ") IS NULL"
	var root *node
	err = s.asUser(ctx, func() (err error) {
		root, err = parseTree(ctx, s.conn.PgConn(), query)
		return blame(e, err)
	})
	if err != nil {
		return u, err
	}
	var nodes []*node
	for _, from := range root.children["jointree"] {
		nodes = flatten(from.children["quals"])
	}
	if len(nodes) == 0 {
		return u, errNoTree
	}
	columns := s.mentioned(e)
	for _, n := range nodes {
		if reason := refusalOf(n); reason != nil {
			return u, &RefusedError{e.Text, reason}
		}
	}
	for _, n := range nodes {
		for _, number := range n.numbers("varattno") {
			u.columns = append(u.columns, columns[number-1])
		}
		u.functions = append(u.functions, n.numbers("funcid")...)
		if slices.Contains(n.numbers("funcformat"), 0) { // and not by a cast, or by syntax such as EXTRACT
			u.calledByName = append(u.calledByName, n.numbers("funcid")...)
		}
		u.operators = append(u.operators, n.numbers("opno", "opnos")...)
		u.types = append(u.types, n.numbers("vartype", "consttype", "resulttype", "funcresulttype")...)
		if n.kind == "COERCEVIAIO" {
			u.readFromValue = append(u.readFromValue, n.numbers("resulttype")...)
		}
	}
	u.readFromClockWord, err = s.clockWordTypes(ctx, query, nodes)
	if err != nil {
		return u, err
	}
	if err := s.checkFunctions(ctx, e, u); err != nil {
		return u, err
	}
	return u, s.checkTypes(ctx, e, u)
}

func refusalOf(n *node) error {
	switch {
	case n.kind == "SUBLINK":
		return errSubquery
	case n.kind == "SQLVALUEFUNCTION":
		return errors.New("it depends on the time or on the session; want an expression over the row's own columns")
	case !slices.Contains(pureNodes, n.kind):
		return fmt.Errorf("it has a construct (%s) that is not known to depend on the row alone; "+
			"put it in an IMMUTABLE function if it does", n.kind)
	case slices.Contains(n.numbers("varattno"), 0):
		return errWholeRow
	}
	return nil
}

// clockWordTypes returns the types of the literals such as 'now'. The tree has only their values, and where each
// stands in the query.
func (s *source) clockWordTypes(ctx context.Context, query string, nodes []*node) (types []uint32, err error) {
	if !clockWordPattern.MatchString(query) {
		return nil, nil
	}
	var encoded []byte // the places count bytes in the database's encoding
	if err := s.conn.QueryRow(ctx, "SELECT convert_to($1, getdatabaseencoding())", query).Scan(&encoded); err != nil {
		return nil, err
	}
	for _, n := range nodes {
		place := n.numbers("location")
		if n.kind != "CONST" || len(place) == 0 || int(place[0]) >= len(encoded) {
			continue
		}
		literal, err := firstToken(string(encoded[place[0]:]))
		isUnicodeEscaped := literal.isKeyword("u")
		if err != nil || isUnicodeEscaped || clockWordPattern.MatchString(literal.text) {
			types = append(types, n.numbers("consttype")...)
		}
	}
	return types, nil
}

func (s *source) checkFunctions(ctx context.Context, e Expression, u uses) error {
	rows, _ := s.conn.Query(ctx, `
		SELECT proname, oid::regprocedure::text, pronamespace = 'pg_catalog'::regnamespace, provolatile = 's'
		FROM pg_proc
		WHERE provolatile <> 'i'
			AND oid = ANY ($1::oid[] || ARRAY(SELECT oprcode::oid FROM pg_operator WHERE oid = ANY ($2::oid[])))
		ORDER BY oid`, u.functions, u.operators) // the rows carry the error
	functions, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct {
		Name, Signature     string
		IsBuiltin, IsStable bool
	}])
	for _, f := range functions {
		switch {
		case !f.IsBuiltin:
			return &RefusedError{e.Text, fmt.Errorf("the function %s is not IMMUTABLE; "+
				"declare it so if its result depends on its arguments alone", f.Signature)}
		case !f.IsStable || !settledFunctions.MatchString(f.Name):
			return &RefusedError{e.Text, fmt.Errorf("the function %s can depend on the time, on chance, "+
				"on a setting or on other tables; want one that always gives the same result for the same row",
				f.Signature)}
		}
	}
	return err
}

//go:embed impure_types.sql
var impureTypesQuery string

func (s *source) checkTypes(ctx context.Context, e Expression, u uses) error {
	var use, name string
	err := s.conn.QueryRow(ctx, impureTypesQuery, u.types, u.readFromValue, u.readFromClockWord).Scan(&use, &name)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	case err != nil:
		return err
	case use == "literal":
		return &RefusedError{e.Text, errors.New("a literal such as 'now' or 'today' depends on the time; " +
			"write a date, or use a window")}
	case use == "value":
		return &RefusedError{e.Text, fmt.Errorf("a cast from text to %s depends on the time "+
			"if the text is 'now' or 'today'; "+
			"use to_timestamp or to_date with a format", name)}
	}
	return &RefusedError{e.Text, fmt.Errorf("a value of type %s depends on the catalog; "+
		"want an expression over the row alone", name)}
}
