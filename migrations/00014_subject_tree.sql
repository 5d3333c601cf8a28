-- +goose Up

-- The subjects of a site have long prefixes in common, which a radix tree keeps once. It is half the size of a B-tree.
DROP INDEX swget_data.subjects_subject_idx;
CREATE INDEX ON swget_data.subjects USING spgist (subject);

-- One column with the default makes ANALYZE sample ten times the rows of its table.
-- +goose StatementBegin
DO $$
DECLARE
    sampled record;
BEGIN
    FOR sampled IN
        SELECT attrelid::regclass AS relation, attname FROM pg_attribute JOIN pg_class ON oid = attrelid
        WHERE relnamespace = 'swget_data'::regnamespace AND relkind = 'r' AND relname <> 'migrations'
          AND attnum > 0 AND NOT attisdropped AND coalesce(attstattarget, -1) < 0
    LOOP
        EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS 10', sampled.relation, sampled.attname);
    END LOOP;
END $$;
-- +goose StatementEnd
