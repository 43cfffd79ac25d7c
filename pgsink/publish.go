package pgsink

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// Inserts are published through the root of a partitioned table, so those into
// a new partition are never missed. Updates and deletes are published leaf by
// leaf: a new partition may lack a replica identity, and its writes would fail.
const (
	insertsPublication = "freqsql_inserts"
	changesPublication = "freqsql_changes"
)

var publications = []string{insertsPublication, changesPublication}

// needed lists the publications that must name a member.
func (t table) needed(r spec, m member) (names []string) {
	if m.OID == t.OID || !m.Partition {
		names = append(names, insertsPublication)
	}
	if m.isLeaf() && r.Count != countInserts {
		names = append(names, changesPublication)
	}
	return names
}

func (t table) unpublished(r spec, m member) []string {
	return slices.DeleteFunc(t.needed(r, m), func(name string) bool { return m.Published[name] != "" })
}

// additions returns the statements that publish what the plan still lacks.
func (p *plan) additions() (statements []string) {
	for _, m := range p.relation.Members {
		for _, name := range p.relation.unpublished(p.spec, m) {
			statements = append(statements, "ALTER PUBLICATION "+name+" ADD TABLE ONLY "+m.Name)
		}
	}
	return statements
}

// publish runs in a transaction. It returns the plan as checked again under the
// locks that publishing takes, since an identity may have been dropped meanwhile.
func (p *plan) publish(ctx context.Context, conn *pgx.Conn) (*plan, error) {
	for len(p.additions()) > 0 {
		err := pgdb.ExecEach(ctx, conn, p.additions())
		if err == nil {
			p, err = newChecked(ctx, conn, p.spec, p.tableName)
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}
