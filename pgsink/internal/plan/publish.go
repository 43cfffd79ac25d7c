package plan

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
	InsertsPublication = "freqsql_inserts"
	ChangesPublication = "freqsql_changes"
)

// Publications are all the publications that the sink follows.
var Publications = []string{InsertsPublication, ChangesPublication}

// Needed lists the publications that must name a member.
func (t table) Needed(r Spec, m member) (names []string) {
	if m.OID == t.OID || !m.Partition {
		names = append(names, InsertsPublication)
	}
	if m.isLeaf() && r.Count != Inserts {
		names = append(names, ChangesPublication)
	}
	return names
}

func (t table) unpublished(r Spec, m member) []string {
	return slices.DeleteFunc(t.Needed(r, m), func(name string) bool { return m.Published[name] != "" })
}

// Additions returns the statements that publish what the plan still lacks.
func (p *Plan) Additions() (statements []string) {
	for _, m := range p.Relation.Members {
		for _, name := range p.Relation.unpublished(p.Spec, m) {
			statements = append(statements, "ALTER PUBLICATION "+name+" ADD TABLE ONLY "+m.Name)
		}
	}
	return statements
}

// Publish runs in a transaction. It returns the plan as checked again under the
// locks that publishing takes, since an identity may have been dropped meanwhile.
func (p *Plan) Publish(ctx context.Context, conn *pgx.Conn) (*Plan, error) {
	for len(p.Additions()) > 0 {
		err := pgdb.ExecEach(ctx, conn, p.Additions())
		if err == nil {
			p, err = NewChecked(ctx, conn, p.Spec, p.TableName)
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}
