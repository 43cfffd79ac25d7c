//go:build !cgo

package sqlite

// The compiler quotes this string, which is the only way to give a message of our own at build time.
var _ int = "this package needs cgo (CGO_ENABLED=1 and a C compiler); " +
	"without cgo, use github.com/freqsql/freqsql/sqlite/modernc or github.com/freqsql/freqsql/sqlite/ncruces"
