// Command freqsql-mysql serves files to MySQL clients, with the summary functions.
package main

import (
	"fmt"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/cli/completion"
	"github.com/freqsql/freqsql/cmd/internal/cli/interrupt"
	"github.com/freqsql/freqsql/cmd/internal/cli/version"
	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

func main() {
	quietEngineLogs(os.Stderr)
	host := network{lookup: net.DefaultResolver.LookupNetIP, listen: net.Listen}
	cmd := newCommand(host)
	completion.Add(cmd, os.Args[1:])
	err := interrupt.Run(cmd.ExecuteContext)
	if err != nil {
		// Errors quote file names and data, which may hold terminal escapes.
		fmt.Fprintln(os.Stderr, "freqsql-mysql:", render.Escape(err.Error()))
		os.Exit(interrupt.ExitCode(err))
	}
}

func newCommand(host network) *cobra.Command {
	var address, passwordFile string
	var fileOptions files.Options
	cmd := &cobra.Command{
		Use:   "freqsql-mysql [--listen 127.0.0.1:3306] [FILE | NAME=FILE]...",
		Short: "Serve CSV, JSON, Parquet and log files to MySQL clients, with the summary functions",
		Long: `Serve CSV, JSON, Parquet and log files to MySQL clients, with the summary functions.

The files are loaded into memory as the database freqsql, for the user root.
Each FILE becomes a table named after it, less its extensions; - is the table
stdin. Files given one NAME form one table. The files are never changed.

An address other than loopback needs a password, from --password-file or the
environment variable ` + passwordVariable + `.

'freqsql-mysql completion bash|zsh|fish|powershell' prints a completion script.`,
		Example: `  freqsql-mysql requests.csv
  mariadb --host 127.0.0.1 --user root -e 'SELECT topk(url, 10) FROM requests'

  freqsql-mysql --listen 127.0.0.1:0 'sales=2024/*.csv'
  freqsql-mysql --listen 0.0.0.0:3306 --password-file password.txt requests.csv`,
		Args:                  cobra.ArbitraryArgs,
		Version:               version.String(),
		DisableFlagsInUseLine: true,
		SilenceErrors:         true,
		SilenceUsage:          true,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			password := os.Getenv(passwordVariable)
			if cmd.Flags().Changed("password-file") {
				password, err = readPassword(passwordFile)
				if err != nil {
					return err
				}
			}
			// The port is taken first, so that a busy one is reported before a long load.
			listener, err := host.open(cmd.Context(), address, password != "")
			if err != nil {
				return err
			}
			defer func() { _ = listener.Close() }()
			database, err := loadFiles(cmd.Context(), args, fileOptions, cmd.InOrStdin(), cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			mysqlServer, err := newServer(database, listener, password)
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "listening on", listener.Addr())
			return serve(cmd.Context(), mysqlServer)
		},
	}
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; usage: %s", err, cmd.UseLine())
	})
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:3306", "the `HOST:PORT` to listen on; port 0 picks a free one")
	cmd.Flags().StringVar(&passwordFile, "password-file", "", "a `FILE` whose first line is root's password")
	fileOptions.AddFlags(cmd.Flags())
	return cmd
}
