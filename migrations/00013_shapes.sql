-- +goose Up

-- The second layout of a block is half as long before compression. Its header lists shapes, each as three fields: a
-- predicate, a type, and the start of an object's text. A triple is one field: a character whose code less 32 is its
-- shape's place, counted from 0, and the rest of the object. U+001F ends each field, and within one it is written
-- as U+FFFF '3'. The blocks that are there keep the first layout.
ALTER TABLE swget_data.blocks ADD layout smallint NOT NULL DEFAULT 1;
ALTER TABLE swget_data.blocks ALTER layout SET DEFAULT 2, ALTER layout SET STATISTICS 0;

-- +goose StatementBegin
CREATE FUNCTION swget_data.unpack(layout smallint, triples bytea, header integer, start integer, length integer)
RETURNS TABLE (predicate text, object text, type text) LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT * FROM swget_data.unpack(triples, header, start, length) WHERE layout = 1
    UNION ALL
    SELECT replace(fields[3 * ascii(triple) - 95], U&'\FFFF3', U&'\001F'),
           replace(fields[3 * ascii(triple) - 93] || substr(triple, 2), U&'\FFFF3', U&'\001F'),
           replace(fields[3 * ascii(triple) - 94], U&'\FFFF3', U&'\001F')
    FROM (
        -- The last byte ends the last triple.
        SELECT fields, unnest(string_to_array(convert_from(substr(triples, header + start + 1, length - 1), 'UTF8'), U&'\001F'))
        -- OFFSET 0 has the header split once, not for each triple.
        FROM (SELECT string_to_array(convert_from(substr(triples, 1, header), 'UTF8'), U&'\001F') WHERE layout = 2 OFFSET 0) AS split (fields)
    ) AS packed (fields, triple);
END;
-- +goose StatementEnd
