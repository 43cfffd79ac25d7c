-- The users' code that the functions $1, the operators $2 and the types $3 can run, under the search path $4.
-- The server does not record what a body in a string refers to. So whatever it names counts, if it is in the path
-- or the function names its schema too.
WITH RECURSIVE code (class, oid) AS (
    SELECT 'pg_proc'::regclass::oid, unnest($1::oid[])
    UNION SELECT 'pg_operator'::regclass, unnest($2::oid[])
    UNION SELECT 'pg_type'::regclass, unnest($3::oid[])
    UNION
    SELECT used.* FROM code, LATERAL (
        SELECT refclassid, refobjid FROM pg_depend
        WHERE (classid, objid) = (code.class, code.oid) AND deptype = 'n'
          AND refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass, 'pg_type'::regclass)
        UNION ALL
        SELECT part.* FROM pg_type t, LATERAL (
            SELECT t.tableoid, unnest(ARRAY[typbasetype, typelem])
            UNION ALL SELECT t.tableoid, rngsubtype FROM pg_range WHERE t.oid IN (rngtypid, rngmultitypid)
            UNION ALL SELECT t.tableoid, atttypid FROM pg_attribute WHERE attrelid = typrelid AND attnum > 0
            UNION ALL SELECT c.tableoid, c.oid FROM pg_constraint c WHERE contypid = t.oid) part
        WHERE (t.tableoid, t.oid) = (code.class, code.oid)
        UNION ALL
        SELECT named.class, named.oid FROM pg_proc f,
            LATERAL (SELECT ARRAY(
                SELECT coalesce(word[1], lower(word[2]))::name
                FROM regexp_matches(concat(prosrc, ' ', array_to_string(proconfig, ' ')), '"([^"]+)"|([\w$]+)', 'g') word)) w (words),
            LATERAL (
                SELECT tableoid, oid, pronamespace FROM pg_proc WHERE proname = ANY (words)
                UNION ALL SELECT tableoid, oid, typnamespace FROM pg_type WHERE typname = ANY (words) AND typtype = 'd'
                UNION ALL SELECT tableoid, oid, oprnamespace FROM pg_operator WHERE oid >= 16384 AND strpos(prosrc, oprname) > 0
            ) named (class, oid, namespace)
            JOIN pg_namespace n ON n.oid = named.namespace
        WHERE (f.tableoid, f.oid) = (code.class, code.oid) AND f.oid >= 16384 AND prosqlbody IS NULL
          AND prolang NOT IN (SELECT oid FROM pg_language WHERE lanname IN ('c', 'internal'))
          AND nspname = ANY ($4::name[] || words)
    ) used (class, oid)
    WHERE code.oid >= 16384 AND used.oid >= 16384 -- those below are built in
), owned AS (
    SELECT 'the function ' || oid::regprocedure AS object, proowner AS owner, proname AS name, pronamespace AS namespace
    FROM code JOIN pg_proc USING (oid) WHERE class = 'pg_proc'::regclass AND oid >= 16384
    UNION ALL
    SELECT 'the operator ' || oid::regoperator, oprowner, oprname, oprnamespace
    FROM code JOIN pg_operator USING (oid) WHERE class = 'pg_operator'::regclass AND oid >= 16384
    UNION ALL -- the owner of a domain can give it a check at any time
    SELECT 'the domain ' || oid::regtype, typowner, typname, typnamespace
    FROM code JOIN pg_type USING (oid) WHERE class = 'pg_type'::regclass AND oid >= 16384 AND typtype = 'd'
), bodies AS (
    SELECT prosrc, proconfig FROM code JOIN pg_proc USING (oid)
    WHERE class = 'pg_proc'::regclass AND oid >= 16384 AND prosqlbody IS NULL
      AND prolang NOT IN (SELECT oid FROM pg_language WHERE lanname IN ('c', 'internal'))
), words AS (
    SELECT coalesce(word[2], lower(word[3]))::name AS word,
        word[1] IS NULL AND NOT EXISTS (SELECT FROM unnest(proconfig) s WHERE s LIKE 'search_path=%') AS follows_path
    FROM bodies, regexp_matches(prosrc, '(\.)?(?:"([^"]+)"|([\w$]+))', 'g') word
), path AS (
    SELECT oid FROM pg_namespace WHERE nspname = ANY ($4) AND nspname <> 'pg_catalog'
)
SELECT json_build_object(
    'Owners', (SELECT json_agg(o) FROM (
        SELECT rolname AS "Role", min(object) AS "Object", rolname = current_user AS "IsCurrent"
        FROM owned JOIN pg_roles r ON r.oid = owner WHERE NOT rolsuper GROUP BY rolname ORDER BY rolname) o),
    'Names', ARRAY(SELECT name FROM owned UNION SELECT word FROM words),
    'Schemas', ARRAY(SELECT nspname FROM pg_namespace
        WHERE oid IN (SELECT namespace FROM owned UNION TABLE path) OR nspname IN (SELECT word FROM words)),
    'Types', ARRAY(SELECT oid::int8 FROM code WHERE class = 'pg_type'::regclass AND oid >= 16384),
    'BodiesNeedPath', EXISTS (
        SELECT FROM words, LATERAL (
            SELECT pronamespace FROM pg_proc WHERE proname = word
            UNION ALL SELECT typnamespace FROM pg_type WHERE typname = word AND typrelid = 0
            UNION ALL SELECT relnamespace FROM pg_class WHERE relname = word
            UNION ALL SELECT collnamespace FROM pg_collation WHERE collname = word
            UNION ALL SELECT cfgnamespace FROM pg_ts_config WHERE cfgname = word
            UNION ALL SELECT dictnamespace FROM pg_ts_dict WHERE dictname = word) named (namespace)
        WHERE follows_path AND namespace IN (TABLE path)
        UNION ALL
        SELECT FROM bodies, pg_operator WHERE oprnamespace IN (TABLE path) AND strpos(prosrc, oprname) > 0))
