module github.com/freqsql/freqsql/sqlite/ncruces

go 1.26.2

require (
	github.com/freqsql/freqsql v0.0.0-20270102084153-c8a5677e62d4
	github.com/ncruces/go-sqlite3 v0.38.0
)

require (
	github.com/ncruces/go-sqlite3-wasm/v6 v6.7.35401 // indirect
	github.com/ncruces/julianday v1.0.0 // indirect
	github.com/sqlc-dev/meyer v0.1.2 // indirect
	github.com/zeebo/xxh3 v1.2.0 // indirect
	golang.org/x/sys v0.50.0 // indirect
)

replace github.com/freqsql/freqsql => ../..
