package query

import (
	"context"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/udf"
)

// An instruction is a row of EXPLAIN. SQLite may change these between versions, so only a loop that is
// recognized in full gets a shortcut, and a test shows that the usual ones still are.
type instruction struct {
	opcode         string
	p1, p2, p3, p5 int64
	p4             string
}

// A program is what SQLite would run for a statement.
type program []instruction

func (db *database) compile(ctx context.Context, s *statement.Statement) (program, error) {
	rows, err := db.query(ctx, "EXPLAIN "+s.Text)
	if err != nil {
		return nil, err
	}
	p := make(program, len(rows))
	for i, row := range rows {
		p[i] = instruction{
			opcode: row[1].Text(),
			p1:     row[2].Int(), p2: row[3].Int(), p3: row[4].Int(), p4: row[5].Text(), p5: row[6].Int(),
		}
	}
	return p, nil
}

// onlySummarizes reports whether every scan of a table does nothing but hand its columns to the catalog's
// aggregates. SQLite then need not see the rows one by one, which would take as long as parsing them.
func (p program) onlySummarizes(t *filetable.Table) bool {
	scans := 0
	for at, in := range p {
		if in.opcode != "VFilter" || !t.IsScannedBy(in.p4) {
			continue
		}
		if !p[at+1:].startsWithSummarizingLoop(in.p1, int64(at+1)) {
			return false
		}
		scans++
	}
	return scans > 0
}

func (p program) startsWithSummarizingLoop(cursor, address int64) bool {
	// These are the registers that have been filled since the last aggregate took its arguments.
	columns, literals := map[int64]bool{}, map[int64]bool{}
	aggregates := 0
	for _, in := range p {
		switch in.opcode {
		case "VColumn":
			if in.p1 != cursor {
				return false
			}
			columns[in.p3] = true
		case "Integer", "Int64", "Real", "String8", "String", "Null":
			literals[in.p2] = true
		case "AggStep":
			if !takesColumns(in, columns, literals) {
				return false
			}
			aggregates++
			clear(columns)
			clear(literals)
		case "VNext":
			endsTheLoop := in.p1 == cursor && in.p2 == address
			return endsTheLoop && aggregates > 0 && len(columns)+len(literals) == 0
		default:
			return false
		}
	}
	return false
}

// takesColumns reports whether a step of an aggregate is one of ours, with exactly these registers as its arguments.
func takesColumns(step instruction, columns, literals map[int64]bool) bool {
	name, _, _ := strings.Cut(step.p4, "(")
	f, first, count := udf.Lookup(name), step.p2, int(step.p5)
	if f == nil || count > len(f.Params) || count != len(columns)+len(literals) || !columns[first] {
		return false
	}
	for i, param := range f.Params[:count] {
		register := first + int64(i)
		if !literals[register] && (!columns[register] || param.Role.IsConstant()) {
			return false
		}
	}
	return true
}
