package distinct

import (
	"database/sql/driver"

	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/wire"
)

// Scan implements sql.Scanner: it replaces s with the state in a column. NULL
// empties s and keeps its config. An error leaves s as it was.
func (s *Summary) Scan(column any) error { return statecolumn.Scan(s, wire.Distinct, column) }

// Value implements driver.Valuer: it returns the state, or NULL if s is nil or has counted no rows.
func (s *Summary) Value() (driver.Value, error) { return statecolumn.Value(s) }

// isZero reports whether s has no config, as after NULL is scanned into a variable.
func (s *Summary) isZero() bool { return s == nil || s.config.Capacity == 0 }
