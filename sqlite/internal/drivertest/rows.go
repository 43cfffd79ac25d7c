package drivertest

import "testing"

func (d Driver) rowsCompareWithBoundText(t *testing.T) {
	db := d.open(t)
	query(t, db, "CREATE TABLE s AS "+numbers(9)+
		"SELECT topk(i, 9, i * 1.0) AS top, decayed_freq(i, 0, 9, 10) AS decayed FROM n")
	for _, c := range []struct{ rows, bound, want string }{
		{"summary_rows(top) WHERE pos <= ?", "3", "3"},
		{"summary_rows(top) WHERE pos = ?", "3", "1"},
		{"summary_rows(top) WHERE certain = ?", "1", "9"},
		{"summary_rows(decayed) WHERE rate > ?", "0.001", "9"},
		{"summary_rows(top) WHERE count >= CAST(? AS NUMERIC)", "8", "2"},
		{"summary_rows(top) WHERE item = ?", "3", "0"}, // the text '3' and the integer 3 are two items
	} {
		if got := query(t, db, "SELECT count(*) FROM s, "+c.rows, c.bound); got != c.want {
			t.Errorf("%s, bound to %q: got %s rows; want %s", c.rows, c.bound, got, c.want)
		}
	}
	query(t, db, "CREATE TABLE copied AS SELECT count FROM s, summary_rows(top) WHERE pos = 1")
	if got := query(t, db, "SELECT count / 2 FROM copied"); got != "4.5" {
		t.Errorf("half of a copied real count of 9 is %s; want 4.5", got)
	}
}
