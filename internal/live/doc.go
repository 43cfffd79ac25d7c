// Package live keeps an aggregate current over rows that come and go: for each group, over a window or by bucket.
// It knows no database and no connection. A host gives it rows, and stores the plain structs that it gives back.
//
// The words used throughout:
//   - A counter counts the rows of one summary, as its [Spec] says.
//   - A group is the rows with one key. Its id is the same bytes for all keys that are equal.
//   - A pane has a group's counts for one period: a twentieth of a window, or a bucket. With neither, pane 0 has all.
//   - A bucket is a pane that is answered on its own, and that leaves memory once it is stored.
//   - A row is dated if its own time chooses its pane. Otherwise the time of its commit does.
//   - A row is skipped if it cannot be counted. [Skips] says how many were, and why.
//   - A store is the host writing what [Counter.TakeChanges] gives. To save a group is to write its whole state.
//     Between saves its rows go to the journal, which [Counter.Restore] replays.
//   - A bucket is final once it is so old that nothing may change it.
//   - A backfill counts the existing rows in parts, which are then merged. The changes since follow it, in order.
//
// A counter is not safe for concurrent use. Each part of a backfill may be on a goroutine of its own.
package live
