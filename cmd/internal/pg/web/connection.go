package web

import (
	"context"
	"fmt"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

// maxConnectionAge lets a connection to a standby move to the primary, where the DSN lists both.
const maxConnectionAge = time.Minute

// A connection is made when first needed, and again after a failure. It is not for concurrent use.
type connection struct {
	dsn    string
	client *pgsink.Client
	madeAt time.Time
}

// read may call work twice, since the connection may have died since its last use.
func (c *connection) read(
	ctx context.Context, limit time.Duration, work func(context.Context, *pgsink.Client) error,
) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if time.Since(c.madeAt) > maxConnectionAge {
		c.close()
	}
	isReused := c.client != nil
	err := c.try(ctx, work)
	if isReused && isUnavailable(err) && ctx.Err() == nil {
		err = c.try(ctx, work)
	}
	if isUnavailable(err) && ctx.Err() != nil {
		return fmt.Errorf("the database gave no answer in %v", limit)
	}
	return err
}

func (c *connection) try(ctx context.Context, work func(context.Context, *pgsink.Client) error) error {
	if c.client == nil {
		client, err := pgsink.Connect(ctx, c.dsn)
		if err != nil {
			return err
		}
		c.client = client
		c.madeAt = time.Now()
	}
	err := work(ctx, c.client)
	if isUnavailable(err) {
		c.close()
	}
	return err
}

func (c *connection) close() {
	if c.client != nil {
		_ = c.client.Close()
		c.client = nil
	}
}
