package main

import "testing"

func TestASlowReadDoesNotUndoAWrite(t *testing.T) {
	address := start(t, "", writeFile(t, "t.csv", "x\n1\n"))
	reader, writer := connect(t, "root", address), connect(t, "root", address)
	read := make(chan error)
	go func() {
		_, err := reader.Exec("SELECT sleep(0.5) FROM t")
		read <- err
	}()
	eventually(t, func() string {
		if ask(t, writer,
			"SELECT count(*) FROM information_schema.processlist WHERE info LIKE 'SELECT sleep%'") == "0" {
			return "the read has not started"
		}
		return ""
	})
	_, err := writer.Exec("INSERT INTO t VALUES (2)")
	must(t, err)
	must(t, <-read)
	wantText(t, ask(t, writer, "SELECT count(*) FROM t"), "2")
}
