package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/freqsql/freqsql/pgsink"
)

func withYesFlag(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Bool("yes", false, "do not ask before discarding counts that cannot be made again")
	return cmd
}

// amountOf returns an amount of a loss if that is of the named summary, and otherwise none.
func amountOf(l pgsink.Loss, name string, amount pgsink.Amount) pgsink.Amount {
	if l.Summary != name {
		return pgsink.Amount{}
	}
	return amount
}

// confirmLoss says what a command would discard for good, and on a terminal asks whether it may.
func confirmLoss(cmd *cobra.Command, db *pgSession, discarded func(pgsink.Loss) pgsink.Amount) error {
	var losses []pgsink.Loss
	err := db.do(cmd.Context(), func(c *pgsink.Client) (err error) {
		losses, err = c.Losses(cmd.Context())
		return err
	})
	if err != nil {
		return err
	}
	losses = slices.DeleteFunc(losses, func(l pgsink.Loss) bool { return discarded(l) == pgsink.Amount{} })
	for _, l := range losses {
		amount := discarded(l)
		what := "its counts of " + counted(int(amount.Rows), "row")
		if amount.Buckets > 0 {
			what = counted(int(amount.Buckets), "bucket") + " with " + what
		}
		warn(cmd, fmt.Sprintf("%s loses %s, which the table may not be able to give again", quoted(l.Summary), what))
	}
	if yes, _ := cmd.Flags().GetBool("yes"); yes || len(losses) == 0 || !isTerminal(cmd.InOrStdin()) {
		return nil
	}
	return askToGoOn(cmd)
}

func isTerminal(in io.Reader) bool {
	file, isFile := in.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

func askToGoOn(cmd *cobra.Command) error {
	cmd.PrintErr("Go on? [y/N] ")
	replies := make(chan string, 1)
	go func() {
		reply, _ := bufio.NewReader(cmd.InOrStdin()).ReadString('\n') // no reply is a no
		replies <- strings.ToLower(strings.TrimSpace(reply))
	}()
	select {
	case <-cmd.Context().Done():
		return cmd.Context().Err()
	case reply := <-replies:
		if reply != "y" && reply != "yes" {
			return errors.New("nothing was changed")
		}
		return nil
	}
}
