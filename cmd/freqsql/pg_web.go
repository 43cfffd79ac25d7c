package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/pg/web"
)

const (
	tokenVariable = "FREQSQL_WEB_TOKEN" //nolint:gosec // the name of a variable, not a secret
	maxTokenBytes = 1024
)

func newPgWebCommand(db *pgSession) *cobra.Command {
	var address, tokenFile string
	cmd := &cobra.Command{
		Use:   "web [--listen ADDR] [--token-file FILE]",
		Short: "Serve a live page of the summaries",
		Long: `Serve a page that shows the summaries as they change, and the JSON that it reads. It only reads,
and runs beside the sink or against a replica.

Any address but a loopback one needs a token, from --token-file or else ` + tokenVariable + `.`,
		Example: `  freqsql pg web
  freqsql pg web --listen 0.0.0.0:8080 --token-file token.txt`,
		Args: wantArgs(0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			token, err := readToken(tokenFile, cmd.Flags().Changed("token-file"))
			if err != nil {
				return err
			}
			listener, err := listenForPage(address, token != "")
			if err != nil {
				return fmt.Errorf("--listen is %s: %w", quoted(address), err)
			}
			defer func() { _ = listener.Close() }()
			server, err := web.New(cmd.Context(), db.dsn, token, slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)))
			if err != nil {
				return err
			}
			say(cmd, "listening on http://%s/", listener.Addr())
			return server.Serve(cmd.Context(), listener)
		},
	}
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:8080",
		"serve at `ADDR`; a port alone means every interface, and port 0 any free one")
	cmd.Flags().StringVar(&tokenFile, "token-file", "", "ask viewers for the token in this `FILE`")
	return cmd
}

func listenForPage(address string, hasToken bool) (net.Listener, error) {
	address = withHost(address)
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" {
		return nil, errors.New("it names no port; want an address such as 127.0.0.1:8080")
	}
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, err
	}
	if !resolved.IP.IsLoopback() && !hasToken {
		return nil, fmt.Errorf("other machines could read the summaries; "+
			"give a token by --token-file or %s, or listen on 127.0.0.1", tokenVariable)
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if err != nil {
		return nil, fmt.Errorf("%w; want a free port, or port 0 for any", err)
	}
	return listener, nil
}

// readToken returns "" if there is none. Its errors do not name the file, in case the token was given in its place.
func readToken(path string, isFromFile bool) (string, error) {
	source, text := tokenVariable, os.Getenv(tokenVariable)
	if isFromFile {
		start, err := readStart(path, maxTokenBytes+1)
		if pathErr, ok := errors.AsType[*os.PathError](err); ok {
			err = pathErr.Err
		}
		if err != nil {
			return "", fmt.Errorf("--token-file cannot be read: %w", err)
		}
		source, text = "--token-file", string(start)
	} else if text == "" {
		return "", nil
	}
	token := strings.TrimSpace(text)
	isPrintable := !strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' })
	if token == "" || len(text) > maxTokenBytes || !isPrintable {
		return "", fmt.Errorf("%s holds no token; "+
			"want one word of printable ASCII, under 1 kB, such as 'openssl rand -hex 16' prints", source)
	}
	return token, nil
}

func readStart(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, limit))
}
