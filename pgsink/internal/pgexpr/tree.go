package pgexpr

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
)

// A node is one of the server's parse tree, which has every name, operator and cast resolved.
type node struct {
	kind string
	// fields has the words after each label, such as the oid after ":funcid".
	fields   map[string][]string
	children map[string][]*node
}

var errNoTree = errors.New("the server did not show how it reads an expression; a proxy may be dropping its notices")

// parseTree returns the tree of a query, which it does not run. The server sends it as a notice, and also writes it to
// its log. Every other way to see it, such as a temporary view or index, needs a primary and the right to create.
func parseTree(ctx context.Context, conn *pgconn.PgConn, query string) (*node, error) {
	const show = "SET LOCAL client_min_messages = log; SET LOCAL debug_pretty_print = off; " +
		"SET LOCAL debug_print_parse = on"
	if err := conn.Exec(ctx, show).Close(); err != nil {
		return nil, err
	}
	dump, err := receiveDump(ctx, conn, query)
	if err != nil {
		return nil, err
	}
	if err := conn.Exec(ctx, "SET LOCAL debug_print_parse = off").Close(); err != nil {
		return nil, err
	}
	if dump == "" {
		return nil, errNoTree
	}
	root, _ := readNode(dumpWordPattern.FindAllString(dump, -1)[1:])
	return root, nil
}

func receiveDump(ctx context.Context, conn *pgconn.PgConn, query string) (dump string, failure error) {
	conn.Frontend().SendParse(&pgproto3.Parse{Query: query})
	conn.Frontend().SendSync(&pgproto3.Sync{})
	if err := conn.Frontend().Flush(); err != nil {
		return "", err
	}
	for {
		message, err := conn.ReceiveMessage(ctx)
		if err != nil {
			return "", errors.Join(err, conn.Close(ctx)) // the rest of the answer would be taken for the next one
		}
		switch m := message.(type) {
		case *pgproto3.NoticeResponse:
			if dump == "" && strings.HasPrefix(m.Detail, "{QUERY") {
				dump = m.Detail
			}
		case *pgproto3.ErrorResponse:
			failure = pgconn.ErrorResponseToPgError(m)
		case *pgproto3.ReadyForQuery:
			return dump, failure
		}
	}
}

// In a dump, a backslash comes before any space or bracket that is part of a name.
var dumpWordPattern = regexp.MustCompile(`(?s)[{}()]|(?:\\.|[^\s{}()\\])+`)

// readNode reads from after an opening brace, and returns what follows the closing one.
func readNode(words []string) (n *node, rest []string) {
	n = &node{fields: map[string][]string{}, children: map[string][]*node{}}
	label := ""
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		switch {
		case n.kind == "":
			n.kind = word
		case word == "}":
			return n, words
		case word == "{":
			var child *node
			child, words = readNode(words)
			n.children[label] = append(n.children[label], child)
		case word[0] == ':':
			label = word[1:]
		default:
			n.fields[label] = append(n.fields[label], word)
		}
	}
	return n, nil
}

// numbers returns the whole numbers, none negative, that follow the labels.
func (n *node) numbers(labels ...string) (numbers []uint32) {
	for _, label := range labels {
		for _, word := range n.fields[label] {
			if number, err := strconv.ParseUint(word, 10, 32); err == nil {
				numbers = append(numbers, uint32(number))
			}
		}
	}
	return numbers
}

// flatten returns the nodes and all that are below them.
func flatten(nodes []*node) (all []*node) {
	for _, n := range nodes {
		all = append(all, n)
		for _, children := range n.children {
			all = append(all, flatten(children)...)
		}
	}
	return all
}
