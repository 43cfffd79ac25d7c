// Package describe finds the type, the NULLs and the most frequent values of every column of some files.
package describe

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// Tables reads the files to their end, prints their notes, and lists up to top values of each column.
func Tables(ctx context.Context, opened *files.Files, top int) ([]render.TableProfile, error) {
	profiles := make([]render.TableProfile, len(opened.Tables))
	for i, t := range opened.Tables {
		_, err := t.Reveal(ctx, append(t.HiddenLogFields(), t.FolderColumns()...))
		if err != nil {
			return nil, err
		}
		profiles[i], err = settledProfile(ctx, t, top)
		if err != nil {
			return nil, err
		}
	}
	return profiles, opened.Report()
}

// settledProfile counts on the guessed types while the same pass checks them. It counts again only
// if a late row has changed a type or brought a column.
func settledProfile(ctx context.Context, t *files.Table, top int) (render.TableProfile, error) {
	t.Use(files.EveryColumn)
	if !t.MayGainColumns() {
		t.ReadOnce()
	}
	for {
		guess, wasSettled := t.Guess(), t.IsSettled()
		profile, scanErr := scanProfile(ctx, t, top)
		if err := cmp.Or(ctx.Err(), t.Settle(ctx)); err != nil {
			return profile, err
		}
		t.Use(files.EveryColumn)
		if wasSettled || t.IsSettled() && t.Guess() == guess {
			return profile, cmp.Or(t.Ambiguity(), scanErr)
		}
	}
}

func scanProfile(ctx context.Context, t *files.Table, top int) (render.TableProfile, error) {
	profile := render.TableProfile{Name: t.Name}
	counters := make([]*counter, len(t.Columns))
	for i := range counters {
		var err error
		counters[i], err = newCounter(top, len(counters))
		if err != nil {
			return profile, err
		}
	}
	scan := t.Scan(files.EveryColumn)
	defer scan.Close()
	for {
		columns, rows, err := scan.Next(ctx)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return profile, err
		}
		profile.Rows += int64(rows)
		for i, c := range counters {
			if err := c.add(&columns[i]); err != nil {
				return profile, err
			}
		}
	}
	for i, c := range counters {
		profile.Columns = append(profile.Columns, c.profile(t.Columns[i]))
	}
	return profile, nil
}
