package sqlitescan_test

import (
	"github.com/freqsql/freqsql/internal/sqlitescan"
	"github.com/freqsql/freqsql/sqlite"
)

func init() { sqlitescan.RegisterForTest = sqlite.Register }
