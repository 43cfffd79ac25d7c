package enginefix

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
)

// Identify returns a digest that differs for arguments that may have different values.
//
// The planner gives one result to all aggregates whose lower-cased text is the same, and looks
// for that text in the enclosing queries and their CTEs too. The text leaves out much that counts:
// which mention of a table a column belongs to, an ESCAPE, some parentheses, and a literal's type.
func Identify(args []sql.Expression) string {
	digest := sha256.New()
	for _, arg := range args {
		describe(digest, arg)
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:12])
}

func describe(w io.Writer, e sql.Expression) {
	fmt.Fprintf(w, "(%T ", e)
	switch e := e.(type) {
	case *expression.GetField: // by its table, since HAVING is planned twice and loses the column's own id
		fmt.Fprintf(w, "%d %q", e.TableId(), strings.ToLower(e.String()))
	case *expression.Literal:
		fmt.Fprintf(w, "%q %q", e.Typ, e)
	case *expression.Like:
		if e.Escape != nil { // not among its children
			describe(w, e.Escape)
		}
	default:
		text := e.String()
		if len(e.Children()) > 0 {
			text = strings.ToLower(text)
		}
		fmt.Fprintf(w, "%q", text)
	}
	for _, child := range e.Children() {
		if child != nil {
			describe(w, child)
		}
	}
	fmt.Fprint(w, ")")
}
