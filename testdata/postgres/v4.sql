-- A database with version 4 of the schema and synthetic rows, from pg_dump while a sink ran. Never regenerate it.
CREATE SCHEMA freqsql;
CREATE FUNCTION public.twice(n integer) RETURNS integer
    LANGUAGE sql IMMUTABLE
    AS $$SELECT n * 2$$;
CREATE TABLE freqsql.answers (
    summary_id bigint NOT NULL,
    group_id bytea NOT NULL,
    pos integer NOT NULL,
    item text NOT NULL,
    count numeric NOT NULL,
    low numeric NOT NULL,
    high numeric NOT NULL,
    certain boolean,
    residual numeric,
    rate double precision
)
WITH (fillfactor='50');
CREATE TABLE freqsql.bucket_answers (
    summary_id bigint NOT NULL,
    group_id bytea NOT NULL,
    pane bigint NOT NULL,
    pos integer NOT NULL,
    item text NOT NULL,
    count numeric NOT NULL,
    low numeric NOT NULL,
    high numeric NOT NULL,
    certain boolean,
    residual numeric
);
CREATE TABLE freqsql.events (
    id bigint NOT NULL,
    "time" timestamp with time zone DEFAULT now() NOT NULL,
    summary text NOT NULL,
    group_key text,
    item text NOT NULL,
    change text NOT NULL,
    CONSTRAINT events_change_check CHECK ((change = ANY (ARRAY['entered'::text, 'left'::text])))
);
ALTER TABLE freqsql.events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME freqsql.events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE freqsql.groups (
    summary_id bigint NOT NULL,
    id bytea NOT NULL,
    key text,
    rows bigint NOT NULL,
    state bytea,
    counted_at timestamp with time zone,
    tau double precision,
    missed_pane bigint DEFAULT 0 NOT NULL,
    saved_through bigint DEFAULT 0 NOT NULL,
    open_pane bigint DEFAULT 0 NOT NULL
);
CREATE TABLE freqsql.summaries (
    id bigint NOT NULL,
    name text NOT NULL,
    schema_name text NOT NULL,
    table_name text NOT NULL,
    call text NOT NULL,
    counts text NOT NULL,
    group_by text NOT NULL,
    max_groups integer NOT NULL,
    window_micros bigint NOT NULL,
    requested integer DEFAULT 1 NOT NULL,
    built integer DEFAULT 0 NOT NULL,
    start_lsn pg_lsn DEFAULT '0/0'::pg_lsn NOT NULL,
    state text DEFAULT 'backfilling'::text NOT NULL,
    message text DEFAULT ''::text NOT NULL,
    retries boolean DEFAULT false NOT NULL,
    shape jsonb DEFAULT '{}'::jsonb NOT NULL,
    churned boolean DEFAULT false NOT NULL,
    churn_built_at timestamp with time zone,
    complete_since timestamp with time zone,
    gap_reason text DEFAULT ''::text NOT NULL,
    skipped bigint DEFAULT 0 NOT NULL,
    skip_reason text DEFAULT ''::text NOT NULL,
    was_full boolean DEFAULT false NOT NULL,
    refused bigint[],
    unanswered text DEFAULT ''::text NOT NULL,
    escapes_items boolean DEFAULT false NOT NULL,
    filter text DEFAULT ''::text NOT NULL,
    search_path text DEFAULT ''::text NOT NULL,
    time_column text DEFAULT ''::text NOT NULL,
    bucket_micros bigint DEFAULT 0 NOT NULL,
    keep_micros bigint DEFAULT 0 NOT NULL,
    dated_skips jsonb DEFAULT '{}'::jsonb NOT NULL,
    final_after_micros bigint DEFAULT 0 NOT NULL,
    final_before bigint DEFAULT 0 NOT NULL,
    binding jsonb DEFAULT '{}'::jsonb NOT NULL,
    leaf_panes jsonb,
    awaits text DEFAULT ''::text NOT NULL,
    stop_reason text DEFAULT ''::text NOT NULL,
    held_at pg_lsn,
    held_as_of timestamp with time zone,
    CONSTRAINT summaries_counts_check CHECK ((counts = ANY (ARRAY['rows'::text, 'inserts'::text, 'changes'::text]))),
    CONSTRAINT summaries_state_check CHECK ((state = ANY (ARRAY['backfilling'::text, 'live'::text, 'stale'::text, 'failed'::text])))
);
CREATE VIEW freqsql.history AS
 SELECT s.name AS summary,
    g.key AS group_key,
    ('1970-01-01 00:00:00+00'::timestamp with time zone + (((a.pane * (s.bucket_micros / 1000000)))::double precision * '00:00:01'::interval)) AS bucket,
    a.pos,
    a.item,
    a.count,
    a.low,
    a.high,
    a.certain,
    a.residual
   FROM ((freqsql.summaries s
     JOIN freqsql.groups g ON ((g.summary_id = s.id)))
     CROSS JOIN LATERAL ( SELECT bucket_answers.pane,
            bucket_answers.pos,
            bucket_answers.item,
            bucket_answers.count,
            bucket_answers.low,
            bucket_answers.high,
            bucket_answers.certain,
            bucket_answers.residual
           FROM freqsql.bucket_answers
          WHERE ((bucket_answers.summary_id = g.summary_id) AND (bucket_answers.group_id = g.id))
        UNION ALL
         SELECT g.open_pane,
            answers.pos,
            answers.item,
            answers.count,
            answers.low,
            answers.high,
            answers.certain,
            answers.residual
           FROM freqsql.answers
          WHERE (((answers.summary_id = g.summary_id) AND (answers.group_id = g.id)) AND (g.open_pane <> 0))) a)
  WHERE ((s.state <> 'failed'::text) AND (g.missed_pane = 0));
CREATE TABLE freqsql.journal (
    summary_id bigint NOT NULL,
    entry bigint NOT NULL,
    since timestamp with time zone NOT NULL,
    changes bytea NOT NULL
);
CREATE TABLE freqsql.migrations (
    version integer NOT NULL
);
CREATE TABLE freqsql.panes (
    summary_id bigint NOT NULL,
    group_id bytea NOT NULL,
    pane bigint NOT NULL,
    state bytea,
    row_count bigint DEFAULT 0 NOT NULL
);
CREATE VIEW freqsql.results AS
 SELECT s.name AS summary,
    g.key AS group_key,
    a.pos,
    a.item,
    COALESCE((((a.count)::double precision * f.fade))::numeric, a.count) AS count,
    COALESCE((((a.low)::double precision * f.fade))::numeric, a.low) AS low,
    COALESCE((((a.high)::double precision * f.fade))::numeric, a.high) AS high,
    a.certain,
    a.residual,
    (a.rate * f.fade) AS rate
   FROM ((((freqsql.summaries s
     JOIN freqsql.groups g ON ((g.summary_id = s.id)))
     JOIN freqsql.answers a ON (((a.summary_id = g.summary_id) AND (a.group_id = g.id))))
     CROSS JOIN LATERAL ( SELECT ((EXTRACT(epoch FROM (g.counted_at - statement_timestamp())))::double precision / g.tau) AS "?column?") e(exponent))
     CROSS JOIN LATERAL ( SELECT
                CASE
                    WHEN (e.exponent IS NOT NULL) THEN exp(LEAST(GREATEST(e.exponent, ('-230'::integer)::double precision), (0)::double precision))
                    ELSE NULL::double precision
                END AS "case") f(fade))
  WHERE (s.state <> 'failed'::text);
CREATE TABLE freqsql.sink (
    one boolean DEFAULT true NOT NULL,
    slot text,
    publications text,
    "position" pg_lsn,
    as_of timestamp with time zone,
    stored_at timestamp with time zone,
    CONSTRAINT sink_one_check CHECK (one)
);
CREATE VIEW freqsql.states AS
 SELECT s.name AS summary,
    g.key AS group_key,
    g.state,
    COALESCE(( SELECT j.since
           FROM freqsql.journal j
          WHERE ((j.summary_id = s.id) AND (j.entry > g.saved_through))
          ORDER BY j.entry
         LIMIT 1), s.held_as_of, ( SELECT k.as_of
           FROM freqsql.sink k
          WHERE ((s.state = 'live'::text) AND (s.stop_reason = ''::text) AND (s.awaits = ''::text)))) AS as_of
   FROM (freqsql.summaries s
     JOIN freqsql.groups g ON ((g.summary_id = s.id)))
  WHERE (g.missed_pane = 0);
CREATE VIEW freqsql.status AS
 SELECT s.name AS summary,
        CASE
            WHEN ((s.state = 'live'::text) AND (COALESCE(d.doubt, w.delay) IS NOT NULL)) THEN 'stale'::text
            ELSE s.state
        END AS state,
    concat_ws('; '::text,
        CASE
            WHEN (s.state <> 'failed'::text) THEN d.doubt
            ELSE NULL::text
        END, w.delay, NULLIF(s.message, ''::text), ((('changes before '::text || to_char((s.complete_since AT TIME ZONE 'UTC'::text), 'YYYY-MM-DD"T"HH24:MI:SS"Z"'::text)) || ' may be missing, because '::text) || s.gap_reason),
        CASE
            WHEN (s.skipped > 0) THEN ((('rows skipped: '::text || s.skipped) || ', the latest because '::text) || s.skip_reason)
            ELSE NULL::text
        END) AS message,
    COALESCE(s.held_at, k."position") AS "position",
    COALESCE(s.held_as_of, k.as_of) AS as_of,
    r.running AS sink_running,
    s.complete_since,
    s.skipped
   FROM ((((freqsql.summaries s
     CROSS JOIN freqsql.sink k)
     CROSS JOIN LATERAL ( SELECT
                CASE
                    WHEN pg_is_in_recovery() THEN COALESCE((k.stored_at >= (statement_timestamp() - '00:00:20'::interval)), false)
                    ELSE (EXISTS ( SELECT
                       FROM pg_replication_slots r_1
                      WHERE ((r_1.slot_name = k.slot) AND (r_1.database = current_database()) AND r_1.active)))
                END AS "exists") r(running))
     CROSS JOIN LATERAL ( SELECT
                CASE
                    WHEN ((NOT r.running) AND pg_is_in_recovery()) THEN 'the sink has stopped, or this replica is more than 20 seconds behind'::text
                    WHEN ((NOT r.running) AND COALESCE((k.stored_at < (statement_timestamp() - '00:00:05'::interval)), true)) THEN 'no sink is running'::text
                    WHEN (k.as_of < (statement_timestamp() - '00:00:20'::interval)) THEN 'the sink is more than 20 seconds behind'::text
                    ELSE NULLIF(s.unanswered, ''::text)
                END AS "nullif") d(doubt))
     CROSS JOIN LATERAL ( SELECT
                CASE
                    WHEN (s.stop_reason <> ''::text) THEN ('it has stopped, because '::text || s.stop_reason)
                    WHEN (s.held_at IS NOT NULL) THEN 'it is catching up'::text
                    WHEN (s.state = 'live'::text) THEN NULLIF(s.awaits, ''::text)
                    ELSE NULL::text
                END AS "case") w(delay));
ALTER TABLE freqsql.summaries ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME freqsql.summaries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.t (
    g integer,
    x text,
    ip inet,
    at timestamp with time zone DEFAULT '2026-12-01 12:00:00+00'::timestamp with time zone
);
ALTER TABLE ONLY public.t REPLICA IDENTITY FULL;
INSERT INTO freqsql.answers VALUES (1, '\x', 1, 'b', 1, 1, 1, true, NULL, NULL);
INSERT INTO freqsql.answers VALUES (8, '\x', 2, 'b', 1, 1, 1, true, NULL, NULL);
INSERT INTO freqsql.answers VALUES (8, '\x', 1, 'a', 2, 2, 2, true, NULL, NULL);
INSERT INTO freqsql.answers VALUES (5, '\x', 1, 'a', 0.999999999892, 0.999999999892, 0.999999999892, true, NULL, 3.17097919803e-10);
INSERT INTO freqsql.answers VALUES (5, '\x', 2, 'c', 0.999999999709, 0.999999999709, 0.999999999709, true, NULL, 3.17097919745e-10);
INSERT INTO freqsql.answers VALUES (6, '\x', 1, '[1,"A"]', 4, 4, 4, true, NULL, NULL);
INSERT INTO freqsql.answers VALUES (2, '\x', 1, '10.0.0.0/24', 4, 4, 4, NULL, 4, NULL);
INSERT INTO freqsql.answers VALUES (1, '\x0131', 1, 'a', 2, 2, 2, true, NULL, NULL);
INSERT INTO freqsql.answers VALUES (3, '\x', 1, 'c', 2, 2, 2, true, NULL, NULL);
INSERT INTO freqsql.answers VALUES (3, '\x', 2, 'a', 1, 1, 1, true, NULL, NULL);
INSERT INTO freqsql.bucket_answers VALUES (7, '\x', 20787, 1, 'b', 1, 1, 1, true, NULL);
INSERT INTO freqsql.bucket_answers VALUES (9, '\x', 20788, 1, 'b', 1, 1, 1, true, NULL);
INSERT INTO freqsql.bucket_answers VALUES (9, '\x', 20789, 1, 'a', 1, 1, 1, true, NULL);
INSERT INTO freqsql.bucket_answers VALUES (7, '\x', 20788, 1, 'a', 2, 2, 2, true, NULL);
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (1, '2027-01-01 07:35:16.23378+00', 'dated', NULL, 'a', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (2, '2027-01-01 07:35:16.23378+00', 'dated', NULL, 'b', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (3, '2027-01-01 07:35:16.23378+00', 'filtered', NULL, '[1,"A"]', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (4, '2027-01-01 07:35:16.23378+00', 'prefixes', NULL, '10.0.0.0/24', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (5, '2027-01-01 07:35:16.23378+00', 'rows', '1', 'a', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (6, '2027-01-01 07:35:16.23378+00', 'rows', NULL, 'b', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (7, '2027-01-01 07:35:16.739538+00', 'dated', NULL, 'c', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (8, '2027-01-01 07:35:16.739538+00', 'decayed', NULL, 'c', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (9, '2027-01-01 07:35:16.739538+00', 'filtered', NULL, '[1,"C"]', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (10, '2027-01-01 07:35:16.739538+00', 'rows', '1', 'c', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (11, '2027-01-01 07:35:16.739538+00', 'window', NULL, 'c', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (12, '2027-01-01 07:35:17.163255+00', 'dated', NULL, 'c', 'left');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (13, '2027-01-01 07:35:17.163255+00', 'decayed', NULL, 'a', 'entered');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (14, '2027-01-01 07:35:17.163255+00', 'filtered', NULL, '[1,"C"]', 'left');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (15, '2027-01-01 07:35:17.163255+00', 'rows', '1', 'c', 'left');
INSERT INTO freqsql.events OVERRIDING SYSTEM VALUE VALUES (16, '2027-01-01 07:35:17.163255+00', 'window', NULL, 'a', 'entered');
INSERT INTO freqsql.groups VALUES (4, '\x', NULL, 2, '\x46525153010303f1bf01030002000002000100025b2b1116b55046fe023137643d83a018ff02a2019d30', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (7, '\x', NULL, 2, NULL, NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (8, '\x', NULL, 2, '\x4652515302018020050000000000000000000200000200020401610104016201edfd7bc1', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (6, '\x', NULL, 1, '\x46525153020180200500000000000000000001000002000104075b312c2241225d02d75d788b', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (9, '\x', NULL, 2, NULL, NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (2, '\x', NULL, 2, '\x46525153010201008020cdccccccccccec3f0000020000020005000002000101000200080002000101808080a0010200100002000101808080a0010200180002000101808080a0010200200002000201828080a0010101848080a00101008c599609', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (1, '\x0131', '1', 1, '\x46525153020180200500000000000000000001000001000104016101ad63aacd', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (1, '\x', NULL, 1, '\x4652515302018020050000000000000000000100000100010401620134cb4df9', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (3, '\x', NULL, 1, '\x4652515301018020050000000000000000000100000100010401630100ed0ee172', NULL, NULL, 0, 0, 0);
INSERT INTO freqsql.groups VALUES (5, '\x', NULL, 1, '\x4652515301048010058020030000000000c0037fe741000000000000000000000100e8dcbab30da8e8e673e8dcbab30da8e8e673000000000000f03f000000000000000001040163000000000000f03f00214c240b', '2027-01-01 07:35:17.160722+00', 3153600000, 0, 0, 0);
INSERT INTO freqsql.journal VALUES (8, 1, '2027-01-01 07:35:16.198344+00', '\x0004160017c2d53a');
INSERT INTO freqsql.journal VALUES (4, 1, '2027-01-01 07:35:16.198344+00', '\x0006000e000002080263001c443381');
INSERT INTO freqsql.journal VALUES (7, 1, '2027-01-01 07:35:16.198344+00', '\x0006feffffffffffffffff01009c57af70');
INSERT INTO freqsql.journal VALUES (8, 2, '2027-01-01 07:35:16.198344+00', '\x000616121600020802630000000d1f1472');
INSERT INTO freqsql.journal VALUES (6, 1, '2027-01-01 07:35:16.198344+00', '\x00040026000002080e5b312c2243225d00000002020400a220dd51');
INSERT INTO freqsql.journal VALUES (2, 1, '2027-01-01 07:35:16.198344+00', '\x00060020000002081031302e302e302e340000000fff76df');
INSERT INTO freqsql.journal VALUES (1, 1, '2027-01-01 07:35:16.198344+00', '\x0401310400120000020802630000003b418d12');
INSERT INTO freqsql.journal VALUES (4, 2, '2027-01-01 07:35:16.73538+00', '\x0006001c000002080261000002020802630060424567');
INSERT INTO freqsql.journal VALUES (7, 2, '2027-01-01 07:35:16.73538+00', '\x0006feffffffffffffffff01009c57af70');
INSERT INTO freqsql.journal VALUES (8, 3, '2027-01-01 07:35:16.73538+00', '\x000616241600020802610000001602020802630000006093801a');
INSERT INTO freqsql.journal VALUES (5, 1, '2027-01-01 07:35:16.73538+00', '\x000400580000020802610002083a323032372d30312d30312030373a33353a31362e3831393433332b303000000000000f7ba478');
INSERT INTO freqsql.journal VALUES (6, 2, '2027-01-01 07:35:16.73538+00', '\x0004004c000002080e5b312c2241225d00000002020400000202080e5b312c2243225d000000020204003235ddc4');
INSERT INTO freqsql.journal VALUES (2, 2, '2027-01-01 07:35:16.73538+00', '\x00080020000002081031302e302e302e3300000020d1dcd6');
INSERT INTO freqsql.journal VALUES (1, 2, '2027-01-01 07:35:16.73538+00', '\x04013104002400000208026100000000020208026300000082cc79aa');
INSERT INTO freqsql.journal VALUES (3, 1, '2027-01-01 07:35:16.73538+00', '\x00061618160004080261080263000000781ec73f');
INSERT INTO freqsql.migrations VALUES (1);
INSERT INTO freqsql.migrations VALUES (2);
INSERT INTO freqsql.migrations VALUES (3);
INSERT INTO freqsql.migrations VALUES (4);
INSERT INTO freqsql.panes VALUES (7, '\x', 20787, '\x4652515302018020050000000000000000000100000100010401620134cb4df9', 1);
INSERT INTO freqsql.panes VALUES (8, '\x', 11, '\x4652515302018020050000000000000000000200000200020401610104016201edfd7bc1', 2);
INSERT INTO freqsql.panes VALUES (9, '\x', 20788, '\x4652515302018020050000000000000000000100000100010401620134cb4df9', 1);
INSERT INTO freqsql.panes VALUES (9, '\x', 20789, '\x46525153020180200500000000000000000001000001000104016101ad63aacd', 1);
INSERT INTO freqsql.panes VALUES (3, '\x', 11, '\x4652515301018020050000000000000000000100000100010401630100ed0ee172', 0);
INSERT INTO freqsql.panes VALUES (7, '\x', 20788, '\x4652515302018020050000000000000000000400000200010401610223ebc48e', 2);
INSERT INTO freqsql.sink VALUES (true, 'freqsql_16384', '16542 f t t t f, 16541 t f f f f', '0/19C2238', '2027-01-01 07:35:17.160722+00', '2027-01-01 07:35:17.163255+00');
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (5, 'decayed', 'public', 't', 'decayed_freq(x, _commit_time, 5, ''36500d'')', 'inserts', '', 1000, 0, 2, 2, '0/19B8F00', 'live', '', false, '{"facts": {"the table": "16385", "the column \"x\"": "2 25", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}}, "versions": "725 "}', false, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', '', 0, 0, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (4, 'cm', 'public', 't', 'cm_state(x)', 'rows', '', 1000, 0, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"x\"": "2 25", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}}, "versions": "725 "}', true, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', '', 0, 0, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (7, 'daily', 'public', 't', 'topk(x, 5)', 'rows', '', 1000, 0, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"x\"": "2 25", "the column \"at\"": "4 1184", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}, "at": {"meaning": "timestamptz", "version": "725", "definition": "b0abfa88900a4b2b09c108d82e81577c"}}, "versions": "725 725 "}', true, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', 'at', 86400000000, 864000000000000, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (3, 'window', 'public', 't', 'topk(x, 5)', 'changes', '', 1000, 3153600000000000, 2, 2, '0/19B8138', 'live', '', false, '{"facts": {"the table": "16385", "the column \"x\"": "2 25", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}}, "versions": "725 "}', false, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', '', 0, 0, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (6, 'filtered', 'public', 't', 'topk((g, upper(x)), 5, twice(g))', 'rows', '', 1000, 0, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"g\"": "1 23", "the column \"x\"": "2 25", "an enum that text is cast to": "{}{}{}", "the definition of the filter": "", "the collation of the column \"g\"": "", "the collation of the column \"x\"": "pg_catalog.\"default\"", "the definition of the expression ''twice(g)''": "1a062bb5d8bafcde1c6e43ec757b19967961cca96f1f2e9d40ea28f9132946f8 numeric", "the definition of the expression ''(g, upper(x))''": " numeric text", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"g": {"meaning": "numeric", "version": "725", "definition": "7b59e2230312820bf26ca5ab6c7f6191"}, "x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}}, "versions": "725 725 "}', true, NULL, NULL, '', 0, '', false, NULL, '', false, 'g = 1', '"public", pg_temp', '', 0, 0, '{}', 0, 0, '{"functions": {"twice": {"schema": "public", "arguments": ["integer"]}}, "search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (2, 'prefixes', 'public', 't', 'hhh_prefix(ip, 0.9)', 'inserts', '', 1000, 0, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"ip\"": "3 869", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"ip": {"meaning": "inet", "version": "725", "definition": "f5edad2f46a5d7859bafe9fd2ec5cfc6"}}, "versions": "725 "}', false, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', '', 0, 0, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (8, 'dated', 'public', 't', 'topk(x, 5)', 'rows', '', 1000, 3153600000000000, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"x\"": "2 25", "the column \"at\"": "4 1184", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}, "at": {"meaning": "timestamptz", "version": "725", "definition": "b0abfa88900a4b2b09c108d82e81577c"}}, "versions": "725 725 "}', true, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', 'at', 0, 0, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (9, 'final', 'public', 't', 'topk(x, 5)', 'rows', '', 1000, 0, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"x\"": "2 25", "the column \"at\"": "4 1184", "an enum that text is cast to": "{}", "the collation of the column \"x\"": "pg_catalog.\"default\"", "the collation of the column \"at\"": "", "the definition of the expression ''at + interval ''1 day''''": " timestamptz", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}, "at": {"meaning": "timestamptz", "version": "725", "definition": "b0abfa88900a4b2b09c108d82e81577c"}}, "versions": "725 725 "}', false, NULL, NULL, '', 2, 'the expression ''at + interval ''1 day'''' has ''2026-12-02 12:00:00+00'', whose bucket is final', false, NULL, '', false, '', '"public", pg_temp', 'at + interval ''1 day''', 86400000000, 864000000000000, '{"by_pane": {"20789": 2}}', 172800000000, 20817, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO freqsql.summaries OVERRIDING SYSTEM VALUE VALUES (1, 'rows', 'public', 't', 'topk(x, 5)', 'rows', 'g', 1000, 0, 2, 2, '0/0', 'live', '', false, '{"facts": {"the table": "16385", "the column \"g\"": "1 23", "the column \"x\"": "2 25", "the place of public.t in the publication freqsql_changes": "16544", "the place of public.t in the publication freqsql_inserts": "16543"}, "files": "16385 ", "types": {"g": "23 -1", "x": "25 -1", "at": "1184 -1", "ip": "869 -1"}, "leaves": [16385], "columns": {"g": {"meaning": "numeric", "version": "725", "definition": "7b59e2230312820bf26ca5ab6c7f6191"}, "x": {"meaning": "text", "version": "725", "definition": "a3233e5c60be962319712143b1cc9a66"}}, "versions": "725 725 "}', true, NULL, NULL, '', 0, '', false, NULL, '', false, '', '', '', 0, 0, '{}', 0, 0, '{"search_path": "pg_catalog, pg_temp"}', '{}', '', '', NULL, NULL);
INSERT INTO public.t VALUES (1, 'a', '10.0.0.1', '2026-12-01 12:00:00+00');
INSERT INTO public.t VALUES (NULL, 'b', '10.0.0.2', '2026-11-30 12:00:00+00');
INSERT INTO public.t VALUES (1, 'a', '10.0.0.3', '2026-12-01 12:00:00+00');
SELECT pg_catalog.setval('freqsql.events_id_seq', 16, true);
SELECT pg_catalog.setval('freqsql.summaries_id_seq', 9, true);
ALTER TABLE ONLY freqsql.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (summary_id, group_id, pos);
ALTER TABLE ONLY freqsql.bucket_answers
    ADD CONSTRAINT bucket_answers_pkey PRIMARY KEY (summary_id, group_id, pane, pos);
ALTER TABLE ONLY freqsql.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY freqsql.groups
    ADD CONSTRAINT groups_pkey PRIMARY KEY (summary_id, id);
ALTER TABLE ONLY freqsql.journal
    ADD CONSTRAINT journal_pkey PRIMARY KEY (summary_id, entry);
ALTER TABLE ONLY freqsql.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY freqsql.panes
    ADD CONSTRAINT panes_pkey PRIMARY KEY (summary_id, group_id, pane);
ALTER TABLE ONLY freqsql.sink
    ADD CONSTRAINT sink_pkey PRIMARY KEY (one);
ALTER TABLE ONLY freqsql.summaries
    ADD CONSTRAINT summaries_name_key UNIQUE (name);
ALTER TABLE ONLY freqsql.summaries
    ADD CONSTRAINT summaries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY freqsql.answers
    ADD CONSTRAINT answers_summary_id_group_id_fkey FOREIGN KEY (summary_id, group_id) REFERENCES freqsql.groups(summary_id, id) ON DELETE CASCADE;
ALTER TABLE ONLY freqsql.bucket_answers
    ADD CONSTRAINT bucket_answers_summary_id_group_id_pane_fkey FOREIGN KEY (summary_id, group_id, pane) REFERENCES freqsql.panes(summary_id, group_id, pane) ON DELETE CASCADE;
ALTER TABLE ONLY freqsql.groups
    ADD CONSTRAINT groups_summary_id_fkey FOREIGN KEY (summary_id) REFERENCES freqsql.summaries(id) ON DELETE CASCADE;
ALTER TABLE ONLY freqsql.journal
    ADD CONSTRAINT journal_summary_id_fkey FOREIGN KEY (summary_id) REFERENCES freqsql.summaries(id) ON DELETE CASCADE;
ALTER TABLE ONLY freqsql.panes
    ADD CONSTRAINT panes_summary_id_group_id_fkey FOREIGN KEY (summary_id, group_id) REFERENCES freqsql.groups(summary_id, id) ON DELETE CASCADE;
