-- History that outlives the rows.
ALTER TABLE freqsql.summaries
    ADD final_after_micros bigint NOT NULL DEFAULT 0, -- 0 if buckets never become final
    ADD final_before       bigint NOT NULL DEFAULT 0; -- no recount replaces the buckets before this one

-- What the names in its expressions mean, and whose code it may run. The sink fills it in for an earlier summary.
ALTER TABLE freqsql.summaries ADD binding jsonb NOT NULL DEFAULT '{}';

-- Partitions.
ALTER TABLE freqsql.summaries
    ADD leaf_panes jsonb,                    -- the latest pane that each has rows in, by oid; NULL if that is not known
    ADD awaits     text NOT NULL DEFAULT ''; -- why the counts do not yet follow the set of partitions

-- A summary that has stopped keeps its counts. The slot keeps the WAL from held_at on, so that it can catch up.
ALTER TABLE freqsql.summaries
    ADD stop_reason text NOT NULL DEFAULT '',
    ADD held_at     pg_lsn,
    ADD held_as_of  timestamptz;

-- A sink that has stopped cannot say so itself. A replica cannot see the slot in use, so it
-- goes by the stores, which come at least every 15 seconds.
CREATE OR REPLACE VIEW freqsql.status AS
SELECT s.name AS summary,
       CASE WHEN s.state = 'live' AND coalesce(doubt, delay) IS NOT NULL THEN 'stale' ELSE s.state END AS state,
       concat_ws('; ',
           CASE WHEN s.state <> 'failed' THEN doubt END,
           delay,
           nullif(s.message, ''),
           'changes before ' || to_char(s.complete_since AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') || ' may be missing, because ' || s.gap_reason,
           CASE WHEN s.skipped > 0 THEN 'rows skipped: ' || s.skipped || ', the latest because ' || s.skip_reason END) AS message,
       coalesce(s.held_at, k.position) AS position, coalesce(s.held_as_of, k.as_of) AS as_of, running AS sink_running,
       s.complete_since, s.skipped
FROM freqsql.summaries s
CROSS JOIN freqsql.sink k
CROSS JOIN LATERAL (SELECT CASE WHEN pg_catalog.pg_is_in_recovery()
THEN coalesce(k.stored_at >= statement_timestamp() - interval '20 seconds', false)
ELSE EXISTS (
    SELECT FROM pg_catalog.pg_replication_slots r
    WHERE r.slot_name = k.slot AND r.database = current_database() AND r.active
) END) r (running)
CROSS JOIN LATERAL (SELECT CASE
    WHEN NOT running AND pg_catalog.pg_is_in_recovery()
        THEN 'the sink has stopped, or this replica is more than 20 seconds behind'
    WHEN NOT running AND coalesce(k.stored_at < statement_timestamp() - interval '5 seconds', true)
        THEN 'no sink is running'
    WHEN k.as_of < statement_timestamp() - interval '20 seconds'
        THEN 'the sink is more than 20 seconds behind'
    ELSE nullif(s.unanswered, '')
END) d (doubt)
CROSS JOIN LATERAL (SELECT CASE
    WHEN s.stop_reason <> '' THEN 'it has stopped, because ' || s.stop_reason
    WHEN s.held_at IS NOT NULL THEN 'it is catching up'
    WHEN s.state = 'live' THEN nullif(s.awaits, '')
END) w (delay);

CREATE OR REPLACE VIEW freqsql.states AS
SELECT s.name AS summary, g.key AS group_key, g.state,
       coalesce((SELECT j.since FROM freqsql.journal j WHERE j.summary_id = s.id AND j.entry > g.saved_through ORDER BY j.entry LIMIT 1),
                s.held_as_of,
                (SELECT k.as_of FROM freqsql.sink k WHERE s.state = 'live' AND s.stop_reason = '' AND s.awaits = '')) AS as_of
FROM freqsql.summaries s
JOIN freqsql.groups g ON g.summary_id = s.id
WHERE g.missed_pane = 0;
