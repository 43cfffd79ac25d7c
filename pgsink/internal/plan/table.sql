-- All that the sink needs to know of the table $1.$2, from one snapshot and with no lock on it.
-- What is read here must be covered by fingerprint.sql.
WITH RECURSIVE root AS (
    SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = $1 AND c.relname = $2
), tree AS (
    SELECT oid FROM root UNION SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = tree.oid WHERE NOT inhdetachpending
), types AS ( -- through domains and arrays
    SELECT attnum, atttypid AS type, false AS in_array
    FROM pg_attribute JOIN root ON attrelid = root.oid WHERE attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT attnum, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END, in_array OR typtype <> 'd'
    FROM types JOIN pg_type t ON t.oid = type WHERE typtype = 'd' OR typcategory = 'A' AND typelem <> 0
)
SELECT json_build_object(
    'OID', root.oid::int8,
    'Role', quote_ident(current_user),
    'Encoding', getdatabaseencoding(),
    'Members', (
        SELECT json_agg(json_build_object(
            'OID', c.oid::int8,
            'Name', format('%I.%I', n.nspname, c.relname),
            'Schema', quote_ident(n.nspname),
            'Kind', c.relkind,
            'Logged', c.relpersistence = 'p',
            'Partition', c.relispartition,
            'Attachment', (SELECT i.xmin::text FROM pg_inherits i WHERE inhrelid = c.oid AND c.relispartition AND c.oid <> root.oid),
            'Parent', (SELECT inhparent::int8 FROM pg_inherits WHERE inhrelid = c.oid AND c.relispartition),
            'File', c.relfilenode::int8,
            'Version', c.xmin::text,
            'Owner', c.relowner::regrole,
            'Owned', pg_has_role(c.relowner, 'USAGE'),
            'Reachable', has_schema_privilege(n.oid, 'USAGE'),
            'Readable', has_table_privilege(c.oid, 'SELECT'),
            'Filtered', row_security_active(c.oid),
            'Full', c.relreplident = 'f',
            'Virtual', c.relreplident = 'f' AND EXISTS (
                SELECT FROM pg_attribute WHERE attrelid = c.oid AND attgenerated = 'v' AND NOT attisdropped),
            'Identity', (
                SELECT array_agg(attname) FROM pg_index
                JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey[0:indnkeyatts - 1])
                WHERE indrelid = c.oid AND indisvalid AND indimmediate
                  AND (c.relreplident = 'd' AND indisprimary OR c.relreplident = 'i' AND indisreplident)),
            'Key', (
                SELECT ARRAY(
                    SELECT attname FROM unnest(indkey[0:indnkeyatts - 1]) WITH ORDINALITY k (attnum, place)
                    JOIN pg_attribute USING (attnum) WHERE attrelid = indrelid ORDER BY place)
                FROM pg_index WHERE indrelid = c.oid AND indisvalid AND indimmediate AND (indisprimary OR indisreplident)
                ORDER BY indisreplident DESC LIMIT 1),
            'Published', (
                SELECT json_object_agg(pubname, r.oid) FROM pg_publication_rel r JOIN pg_publication p ON p.oid = prpubid
                WHERE prrelid = c.oid)
        ) ORDER BY c.oid)
        FROM tree JOIN pg_class c ON c.oid = tree.oid JOIN pg_namespace n ON n.oid = c.relnamespace),
    'Columns', (
        SELECT json_object_agg(attname, json_build_object(
            'Number', attnum,
            'TypeOID', atttypid::int8,
            'Version', a.xmin::text,
            -- Only what a statement can set is named, since a release may keep its own records in the row.
            'Definition', md5((
                atttypid, atttypmod, attndims, attcollation, attnotnull, attidentity, attgenerated, atthasmissing,
                attstattarget, attstorage, attcompression, attacl, attislocal, attinhcount,
                ARRAY(SELECT o FROM unnest(attoptions) o WHERE o LIKE 'n_distinct%' ORDER BY o),
                (SELECT regexp_replace(adbin::text, ':location -?\d+', '', 'g')
                    FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, a.attnum)))::text),
            'SharesStamp', EXISTS ( -- also with a column that has been dropped
                SELECT FROM unnest(attoptions) stamp, pg_attribute earlier
                WHERE stamp LIKE 'pg_attver=%' AND earlier.attrelid = a.attrelid
                  AND earlier.attnum BETWEEN 1 AND a.attnum - 1 AND stamp = ANY (earlier.attoptions)),
            'TypeModifier', atttypmod,
            'BaseOID', t.oid::int8,
            'NotNull', attnotnull,
            'Generated', attgenerated <> '',
            'Loose', EXISTS (SELECT FROM pg_collation WHERE oid = attcollation AND NOT collisdeterministic),
            'Labels', (SELECT json_object_agg(e.oid, enumlabel) FROM pg_enum e WHERE enumtypid = t.oid),
            'Type', json_build_object(
                'Name', typname, 'Builtin', typnamespace = 'pg_catalog'::regnamespace, 'Enum', typtype = 'e', 'Array', in_array,
                'ASCIICase', (SELECT datctype IN ('C', 'POSIX') FROM pg_database WHERE datname = current_database()))))
        FROM types JOIN pg_type t ON t.oid = type JOIN pg_attribute a USING (attnum)
        WHERE attrelid = root.oid AND attnum > 0 AND NOT attisdropped AND typtype <> 'd' AND NOT (typcategory = 'A' AND typelem <> 0))
) FROM root
