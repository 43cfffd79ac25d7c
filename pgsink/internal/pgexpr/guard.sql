-- Changes when a role that is not among $1, nor trusted anyway, makes or alters code that a program might reach:
-- one with a name among $2 in the schemas $3, any operator there, or a cast or a check of the types $4.
WITH strangers AS (SELECT oid FROM pg_roles WHERE NOT rolsuper AND rolname <> ALL ($1::name[] || current_user)),
schemas AS (SELECT oid FROM pg_namespace WHERE nspname = ANY ($3::name[]))
SELECT concat_ws(' ',
    ARRAY(SELECT (oid, xmin) FROM pg_proc
        WHERE proname = ANY ($2::name[]) AND pronamespace IN (TABLE schemas) AND proowner IN (TABLE strangers) ORDER BY oid),
    ARRAY(SELECT (oid, xmin) FROM pg_type
        WHERE typname = ANY ($2) AND typnamespace IN (TABLE schemas) AND typowner IN (TABLE strangers) AND typtype = 'd' ORDER BY oid),
    ARRAY(SELECT (oid, xmin) FROM pg_operator
        WHERE oid >= 16384 AND oprnamespace IN (TABLE schemas) AND oprowner IN (TABLE strangers) ORDER BY oid),
    ARRAY(SELECT oid FROM pg_cast WHERE castsource = ANY ($4::oid[]) OR casttarget = ANY ($4) ORDER BY oid),
    ARRAY(SELECT oid FROM pg_constraint WHERE contypid = ANY ($4) ORDER BY oid),
    ARRAY(SELECT a.xmin FROM pg_type t JOIN pg_attribute a ON attrelid = typrelid WHERE t.oid = ANY ($4) ORDER BY t.oid, attnum))
