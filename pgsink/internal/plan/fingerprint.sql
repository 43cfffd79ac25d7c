-- Changes whenever table.sql would give another answer for the table $2, whose members are $1 and whose enums are $3.
-- A catalog row's xmin changes with every update of it, so the rows need not be looked into.
WITH members AS (SELECT oid, xmin, relnamespace FROM pg_class WHERE oid = ANY ($1::oid[]))
SELECT concat_ws(' ',
    (SELECT (count(*), sum(hashint8(oid::int8 << 32 | xmin::text::int8))) FROM members),
    (SELECT (count(*), sum(hashint8(inhrelid::int8 << 32 | xmin::text::int8))) FROM pg_inherits WHERE inhparent = ANY ($1)),
    (SELECT (count(*), sum(hashint8(indexrelid::int8 << 32 | xmin::text::int8))) FROM pg_index
        WHERE indrelid = ANY ($1) AND (indisprimary OR indisreplident)),
    (SELECT (count(*), sum(hashoid(oid))) FROM pg_publication_rel WHERE prrelid = ANY ($1)),
    ARRAY(SELECT xmin FROM pg_publication ORDER BY oid),
    ARRAY(SELECT xmin FROM pg_namespace WHERE oid IN (SELECT relnamespace FROM members) ORDER BY oid),
    ARRAY(SELECT xmin FROM pg_attribute WHERE attrelid = $2::oid ORDER BY attnum),
    ARRAY(SELECT xmin FROM pg_enum WHERE enumtypid = ANY ($3::oid[]) ORDER BY oid),
    (SELECT (count(*), sum(hashint8(xmin::text::int8))) FROM pg_auth_members),
    (SELECT datdba FROM pg_database WHERE datname = current_database()),
    (SELECT (rolsuper, rolinherit, rolbypassrls) FROM pg_roles WHERE rolname = current_user))
