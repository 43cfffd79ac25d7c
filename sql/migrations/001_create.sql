-- Every table has a primary key, so that a publication FOR ALL TABLES cannot break its updates.

CREATE TABLE freqsql.migrations (
    version integer PRIMARY KEY
);

-- One row. The stored states hold every transaction that ends at or before position.
CREATE TABLE freqsql.sink (
    one          boolean PRIMARY KEY DEFAULT true CHECK (one),
    slot         text,
    publications text,        -- as they were when the slot was made
    position     pg_lsn,      -- NULL until there is a slot to trust
    as_of        timestamptz, -- the server's time at position
    stored_at    timestamptz
);
INSERT INTO freqsql.sink DEFAULT VALUES;

CREATE TABLE freqsql.summaries (
    id             bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name           text NOT NULL UNIQUE,
    schema_name    text NOT NULL,
    table_name     text NOT NULL,
    call           text NOT NULL,
    counts         text NOT NULL CHECK (counts IN ('rows', 'inserts', 'changes')),
    group_by       text NOT NULL,
    max_groups     integer NOT NULL,
    window_micros  bigint NOT NULL,
    requested      integer NOT NULL DEFAULT 1, -- a rebuild is due while this is not built
    built          integer NOT NULL DEFAULT 0,
    start_lsn      pg_lsn NOT NULL DEFAULT '0/0', -- earlier commits do not count
    state          text NOT NULL DEFAULT 'backfilling' CHECK (state IN ('backfilling', 'live', 'stale', 'failed')),
    message        text NOT NULL DEFAULT '',
    retries        boolean NOT NULL DEFAULT false, -- it failed a check that may pass later
    shape          jsonb NOT NULL DEFAULT '{}',    -- what the catalog said of the table
    churned        boolean NOT NULL DEFAULT false, -- rows have been subtracted since it was built
    churn_built_at timestamptz
);

CREATE TABLE freqsql.groups (
    summary_id bigint REFERENCES freqsql.summaries ON DELETE CASCADE,
    id         bytea,
    key        text,
    rows       bigint NOT NULL,
    state      bytea,
    counted_at timestamptz, -- for decayed counts: when they held, and how fast they fade
    tau        double precision,
    PRIMARY KEY (summary_id, id)
);

CREATE TABLE freqsql.panes (
    summary_id bigint,
    group_id   bytea,
    pane       bigint, -- the commit time, in twentieths of the window
    state      bytea,
    PRIMARY KEY (summary_id, group_id, pane),
    FOREIGN KEY (summary_id, group_id) REFERENCES freqsql.groups ON DELETE CASCADE
);

CREATE TABLE freqsql.answers (
    summary_id bigint,
    group_id   bytea,
    pos        integer,
    item       text NOT NULL,
    count      numeric NOT NULL,
    low        numeric NOT NULL,
    high       numeric NOT NULL,
    certain    boolean,
    residual   numeric,
    rate       double precision,
    PRIMARY KEY (summary_id, group_id, pos),
    FOREIGN KEY (summary_id, group_id) REFERENCES freqsql.groups ON DELETE CASCADE
) WITH (fillfactor = 50);

CREATE TABLE freqsql.events (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time      timestamptz NOT NULL DEFAULT now(),
    summary   text NOT NULL,
    group_key text,
    item      text NOT NULL,
    change    text NOT NULL CHECK (change IN ('entered', 'left'))
);

-- Decayed counts fade as they are read, which takes no write. The floor on the
-- exponent avoids an underflow, which is an error in Postgres.
CREATE VIEW freqsql.results AS
SELECT s.name AS summary, g.key AS group_key, a.pos, a.item,
       coalesce((a.count::float8 * fade)::numeric, a.count) AS count,
       coalesce((a.low::float8 * fade)::numeric, a.low) AS low,
       coalesce((a.high::float8 * fade)::numeric, a.high) AS high,
       a.certain, a.residual, a.rate * fade AS rate
FROM freqsql.summaries s
JOIN freqsql.groups g ON g.summary_id = s.id
JOIN freqsql.answers a ON (a.summary_id, a.group_id) = (g.summary_id, g.id)
CROSS JOIN LATERAL (SELECT extract(epoch FROM g.counted_at - statement_timestamp())::float8 / g.tau) e (exponent)
CROSS JOIN LATERAL (SELECT CASE WHEN exponent IS NOT NULL THEN exp(least(greatest(exponent, -230), 0)) END) f (fade)
WHERE s.state <> 'failed';

CREATE VIEW freqsql.states AS
SELECT s.name AS summary, g.key AS group_key, g.state
FROM freqsql.summaries s
JOIN freqsql.groups g ON g.summary_id = s.id;

-- A sink that has stopped cannot say so itself.
CREATE VIEW freqsql.status AS
SELECT s.name AS summary,
       CASE WHEN s.state = 'live' AND doubt IS NOT NULL THEN 'stale' ELSE s.state END AS state,
       concat_ws('; ', CASE WHEN s.state <> 'failed' THEN doubt END, nullif(s.message, '')) AS message,
       k.position, k.as_of, running AS sink_running
FROM freqsql.summaries s
CROSS JOIN freqsql.sink k
CROSS JOIN LATERAL (SELECT EXISTS (
    SELECT FROM pg_catalog.pg_replication_slots r
    WHERE r.slot_name = k.slot AND r.database = current_database() AND r.active
)) r (running)
CROSS JOIN LATERAL (SELECT CASE
    WHEN NOT running AND coalesce(k.stored_at < statement_timestamp() - interval '5 seconds', true)
        THEN 'no sink is running'
    WHEN k.as_of < statement_timestamp() - interval '20 seconds'
        THEN 'the sink is more than 20 seconds behind'
END) d (doubt);
