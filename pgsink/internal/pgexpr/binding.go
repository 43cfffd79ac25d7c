package pgexpr

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// A Binding fixes what the names in a summary's expressions mean, so that nobody can put another
// object in the place of one. The tags are part of the stored format.
type Binding struct {
	// SearchPath has none of the user's schemas, unless an operator or the body of a function needs them.
	// It is empty in the Binding of a summary that is not yet bound.
	SearchPath string                   `json:"search_path,omitempty"`
	Functions  map[string]boundFunction `json:"functions,omitempty"`
	// Types has the schema of each.
	Types map[string]string `json:"types,omitempty"`
	// Trusted are the roles whose code may run.
	Trusted []string `json:"trusted,omitempty"`
	// Generated has the expressions of generated columns, by a hash of the catalog's form of them.
	// They cannot be read while the table is locked.
	Generated map[string]string `json:"generated,omitempty"`
}

type boundFunction struct {
	Schema string `json:"schema"`
	// Arguments are the types to cast to, so that no later function can be a better match. It may be empty.
	Arguments []string `json:"arguments,omitempty"`
}

// Unresolved returns the binding of a summary whose names are not known. An empty path has none of the user's schemas.
func Unresolved(searchPath string) Binding { return Binding{SearchPath: cmp.Or(searchPath, ownPath)} }

// IsBound reports whether the names have been fixed.
func (b Binding) IsBound() bool { return b.SearchPath != "" }

// Schemas returns those in the binding's search path.
func (b Binding) Schemas() []string { return schemasIn(b.SearchPath) }

func schemasIn(searchPath string) []string {
	tokens, _ := lex(searchPath) // the server has accepted it
	return Expression{tokens: tokens}.names()
}

// Bound returns the request with its names as a binding has them.
func (r Request) Bound(b Binding) Request {
	if !b.IsBound() {
		return r
	}
	r.SearchPath = b.SearchPath
	r.Values = slices.Clone(r.Values)
	for i, e := range r.Values {
		r.Values[i] = b.qualify(e)
	}
	if r.Filter != nil {
		filter := b.qualify(*r.Filter)
		r.Filter = &filter
	}
	return r
}

func (b Binding) qualify(e Expression) Expression {
	if len(b.Functions) == 0 && len(b.Types) == 0 {
		return e
	}
	qualified, err := Parse(b.qualifiedText(e.tokens))
	if err != nil { // as from a binding that was edited; the check of owners still holds
		return e
	}
	return qualified
}

func (b Binding) qualifiedText(tokens []token) string {
	written := slices.Clone(tokens)
	for i, t := range tokens {
		var before, after token
		if i > 0 {
			before = tokens[i-1]
		}
		if i+1 < len(tokens) {
			after = tokens[i+1]
		}
		followsCast := i > 1 && before.text == ":" && tokens[i-2].text == ":" || before.isKeyword("as")
		f, isFunction := b.Functions[t.name()]
		schema, isType := b.Types[t.name()]
		switch {
		case before.text == "." && isFunction && after.text == "(":
			castArguments(written[i+1:], f.Arguments)
		case before.text == "." || after.text == ".":
		case isType && (followsCast || after.kind == stringToken):
			written[i].text = " " + quoteName(schema) + "." + t.text
		case isFunction && after.text == "(" && !followsCast:
			written[i].text = " " + quoteName(f.Schema) + "." + t.text
			castArguments(written[i+1:], f.Arguments)
		}
	}
	return join(written)
}

// castArguments rewrites the brackets and commas of a call, given the tokens from its opening bracket on.
func castArguments(tokens []token, types []string) {
	depth := tokens[0].depth
	end := 1 + slices.IndexFunc(tokens[1:], func(t token) bool { return t.depth == depth })
	var separators []int
	for i := 1; i < end; i++ {
		if tokens[i].text == "," && tokens[i].depth == depth+1 {
			separators = append(separators, i)
		}
	}
	if len(separators)+1 != len(types) || end == 1 {
		return
	}
	tokens[0].text = "(("
	for argument, i := range separators {
		tokens[i].text = ")::" + types[argument] + ", ("
	}
	tokens[end].text = ")::" + types[len(types)-1] + ")"
}

// Bind fixes the names of a request as they resolve now. It runs none of the users' code.
func Bind(ctx context.Context, conn *pgx.Conn, r Request) (b Binding, err error) {
	err = sandboxed(ctx, conn, func() error {
		s, err := openSource(ctx, conn, r)
		if err != nil {
			return err
		}
		b, err = s.bind(ctx)
		return err
	})
	return b, err
}

// bind takes the strictest binding under which the expressions still use the same objects.
func (s *source) bind(ctx context.Context) (Binding, error) {
	meant, err := s.examineAll(ctx)
	if err != nil {
		return Binding{}, err
	}
	reached, err := s.readCode(ctx, meant)
	if err != nil {
		return Binding{}, err
	}
	qualified, err := pgdb.QueryOne[Binding](ctx, s.conn, namesQuery, meant.calledByName, meant.types)
	if err != nil {
		return Binding{}, err
	}
	unresolved := Unresolved(s.SearchPath)
	var candidates []Binding
	if !reached.BodiesNeedPath {
		strict := Binding{SearchPath: ownPath, Types: qualified.Types, Functions: maps.Clone(qualified.Functions)}
		maps.DeleteFunc(strict.Functions, func(_ string, f boundFunction) bool { return f.Schema == "pg_catalog" })
		candidates = append(candidates, strict)
	}
	qualified.SearchPath = unresolved.SearchPath
	for _, b := range append(candidates, qualified) {
		if same, err := s.meansTheSame(ctx, b, meant); same || err != nil {
			return b, err
		}
	}
	return unresolved, nil
}

// namesQuery leaves out a name that stands for several functions or types.
const namesQuery = `
	SELECT json_build_object(
		'functions', (SELECT json_object_agg(proname, bound) FROM (
			SELECT proname, json_build_object('schema', min(nspname::text), 'arguments', CASE
				WHEN count(*) = 1 AND bool_and(f.oid >= 16384 AND provariadic = 0 AND NOT EXISTS (
					SELECT FROM pg_type WHERE oid = ANY (proargtypes) AND typtype = 'p'))
				THEN min(ARRAY(SELECT format_type(type, -1) FROM unnest(proargtypes::oid[]) type)) END) AS bound
			FROM pg_proc f JOIN pg_namespace n ON n.oid = pronamespace WHERE f.oid = ANY ($1::oid[])
			GROUP BY proname HAVING count(DISTINCT nspname) = 1) functions),
		'types', (SELECT json_object_agg(typname, schema) FROM (
			SELECT typname, min(nspname::text) AS schema FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace
			WHERE t.oid >= 16384 AND (t.oid = ANY ($2::oid[]) OR typarray = ANY ($2))
			GROUP BY typname HAVING count(*) = 1) types))`

func (s *source) meansTheSame(ctx context.Context, b Binding, meant uses) (isSame bool, err error) {
	bound := source{s.Bound(b), s.conn, s.columns}
	err = sandboxed(ctx, s.conn, func() error {
		u, err := bound.examineAll(ctx)
		isSame = sameSet(u.functions, meant.functions) && sameSet(u.operators, meant.operators)
		return err
	})
	if _, isRefused := errors.AsType[*RefusedError](err); isRefused {
		return false, nil
	}
	return isSame, err
}

func sameSet(a, b []uint32) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func (s *source) examineAll(ctx context.Context) (all uses, err error) {
	for _, e := range s.expressions() {
		if s.isColumn(e) {
			continue
		}
		u, err := s.examine(ctx, e)
		if err != nil {
			return all, err
		}
		all.add(u)
	}
	return all, nil
}
