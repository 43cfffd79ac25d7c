package sql_test

import (
	"fmt"
	"strings"

	schema "github.com/freqsql/freqsql/sql"
)

// The sink applies the scripts by itself. They are here to be read, as for a review before it may.
func ExampleMigrations() {
	for line := range strings.Lines(schema.Migrations()[0]) {
		if strings.HasPrefix(line, "CREATE VIEW") {
			fmt.Println(strings.Fields(line)[2])
		}
	}
	// Output:
	// freqsql.results
	// freqsql.states
	// freqsql.status
}
