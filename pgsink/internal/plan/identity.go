package plan

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

const (
	costOfFull = "REPLICA IDENTITY FULL writes the whole old row, long values included, " +
		"to the WAL with every update and delete"
	indexOffer = "If the columns used are short and never NULL, an identity index logs only them and the key; " +
		"in place of FULL, run"
)

func (m member) logsOld(columns []string) bool {
	isLeftOut := func(column string) bool { return !slices.Contains(m.Identity, column) }
	return m.Full || len(m.Identity) > 0 && !slices.ContainsFunc(columns, isLeftOut)
}

// describeUnlogged names those of the columns that some leaf's identity lacks.
func (t table) describeUnlogged(columns []string) string {
	var names []string
	for _, name := range columns {
		if slices.ContainsFunc(t.Members, func(m member) bool { return m.isLeaf() && !m.logsOld([]string{name}) }) {
			names = append(names, pgx.Identifier{name}.Sanitize())
		}
	}
	if names == nil {
		return "its rows"
	}
	return "the counted columns (" + strings.Join(names, ", ") + ")"
}

// identityAdvice says what FULL costs, and offers identity indexes if every leaf that needs one has a key.
func (t table) identityAdvice(columns []string) (advice string, statements []string) {
	for _, m := range t.Members {
		if !m.isLeaf() || m.logsOld(columns) {
			continue
		}
		if len(m.Key) == 0 {
			return costOfFull + ". With a primary key, " +
				"an identity index on it and the columns used would log only those", nil
		}
		advice = costOfFull + ". " + indexOffer
		statements = append(statements, t.identityIndex(m, columns)...)
	}
	return advice, statements
}

// identityIndex keeps the columns of the present identity, which other summaries or subscribers may need.
func (t table) identityIndex(leaf member, columns []string) (statements []string) {
	var indexed []string
	for _, name := range slices.Concat(leaf.Key, columns) {
		column := pgx.Identifier{name}.Sanitize()
		if slices.Contains(indexed, column) {
			continue
		}
		indexed = append(indexed, column)
		// A partition has its parent's constraints, but an INHERITS child may have dropped them.
		isNotNull := t.Columns[name].NotNull && (leaf.Partition || leaf.OID == t.OID)
		if !isNotNull && !slices.Contains(leaf.Key, name) {
			statements = append(statements, fmt.Sprintf("ALTER TABLE %s ALTER %s SET NOT NULL;", leaf.Name, column))
		}
	}
	list := strings.Join(indexed, ", ")
	index := fmt.Sprintf("freqsql_identity_%08x", crc32.ChecksumIEEE([]byte(leaf.Name+list)))
	return append(statements,
		fmt.Sprintf("CREATE UNIQUE INDEX %s ON %s (%s);", index, leaf.Name, list),
		fmt.Sprintf("ALTER TABLE %s REPLICA IDENTITY USING INDEX %s;", leaf.Name, index))
}
