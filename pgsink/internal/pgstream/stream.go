// Package pgstream reads a logical replication slot through pgoutput, and keeps
// the server answered however long its reader takes.
package pgstream

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pglogrepl"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
)

// TickEvery is how often [Stream.Next] gives a [Tick], whether or not the server is busy.
const TickEvery = 25 * time.Millisecond

// A Stream is a replication connection. One goroutine uses it.
type Stream struct {
	conn     net.Conn // the socket, or TLS over it
	socket   *socket
	input    *readAhead
	frontend *pgproto3.Frontend
	message  Message

	confirmed atomic.Uint64
	wake      chan struct{}
	reporter  sync.WaitGroup
}

// Options says what to read.
type Options struct {
	Slot         string
	Publications []string
	From         LSN
	// SetFailover first makes the slot one that standbys may synchronize. It needs Postgres 17.
	SetFailover bool
	// ReportEvery must be well under the server's wal_sender_timeout.
	ReportEvery time.Duration
}

// Open connects and starts replication.
func Open(ctx context.Context, config *pgconn.Config, o Options) (*Stream, error) {
	config = config.Copy()
	config.RuntimeParams["replication"] = "database"
	var input *readAhead
	var under *socket
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		under = &socket{Conn: conn}
		return under, nil
	}
	config.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		input = &readAhead{source: r}
		return pgproto3.NewFrontend(input, w)
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx) //nolint:errcheck // it does nothing after Hijack, and otherwise an error is on its way
	slot := pgx.Identifier{o.Slot}.Sanitize()
	if o.SetFailover {
		if err := conn.Exec(ctx, "ALTER_REPLICATION_SLOT "+slot+" (FAILOVER true)").Close(); err != nil {
			return nil, err
		}
	}
	args := []string{
		"proto_version '1'", "messages 'true'", "publication_names '" + strings.Join(o.Publications, ",") + "'",
	}
	err = pglogrepl.StartReplication(ctx, conn, slot, o.From, pglogrepl.StartReplicationOptions{PluginArgs: args})
	if err != nil {
		return nil, err
	}
	// A PgConn cannot send while it waits to receive.
	raw, err := conn.Hijack()
	if err != nil {
		return nil, err
	}
	under.leavePoller()
	s := &Stream{conn: raw.Conn, socket: under, input: input, frontend: raw.Frontend, wake: make(chan struct{}, 1)}
	s.reporter.Go(func() { s.report(o.ReportEvery) })
	input.start()
	return s, nil
}

// Next returns the next message.
func (s *Stream) Next() (*Message, error) {
	for {
		received, err := s.frontend.Receive()
		switch received := received.(type) {
		case *pgproto3.CopyData:
			return &s.message, s.message.parse(received.Data)
		case *pgproto3.ErrorResponse:
			return nil, pgconn.ErrorResponseToPgError(received)
		case *pgproto3.CopyDone, *pgproto3.CommandComplete:
			return nil, errors.New("the server ended the replication stream")
		}
		if errors.Is(err, errTick) {
			s.message.Kind = Tick
			return &s.message, nil
		}
		if err != nil {
			return nil, fmt.Errorf("reading the replication stream: %w", err)
		}
	}
}

// Confirm tells the server at once that it may forget everything up to position.
func (s *Stream) Confirm(position LSN) {
	s.confirmed.Store(uint64(position))
	signal(s.wake)
}

func (s *Stream) report(every time.Duration) {
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for open := true; open; {
		select {
		case <-ticker.C:
		case _, open = <-s.wake:
		}
		status := []byte{pglogrepl.StandbyStatusUpdateByteID}
		for range 3 { // written, flushed and applied
			status = binary.BigEndian.AppendUint64(status, s.confirmed.Load())
		}
		status = binary.BigEndian.AppendUint64(status, uint64(time.Now().UnixMicro()-epochMicros))
		framed, _ := (&pgproto3.CopyData{Data: append(status, 0)}).Encode(nil) // only a huge message fails
		if _, err := s.conn.Write(framed); err != nil {
			return // the reader meets the same fault
		}
	}
}

// Close sends a last report, and waits a moment for the server to let go of the slot.
func (s *Stream) Close() {
	// The connection is being given up, so none of these errors matters.
	hangUp := sync.OnceValue(s.socket.Close)
	defer time.AfterFunc(time.Second, func() { _ = hangUp() }).Stop()
	close(s.wake)
	s.reporter.Wait()
	goodbye, _ := new(pgproto3.Terminate).Encode(nil)
	_, _ = s.conn.Write(goodbye)
	s.input.drain()
	_ = hangUp()
}
