-- name: HoldOffSweep
-- Keeps prune from removing a description that this transaction is about to refer to.
SELECT pg_advisory_xact_lock_shared('swget_data.descriptions'::regclass::oid::bigint)

-- name: InsertDescriptions
-- Sorted, so that two workers inserting overlapping descriptions lock them in the same order.
INSERT INTO swget_data.descriptions (digest) SELECT unnest($1::uuid[]) ORDER BY 1
ON CONFLICT DO NOTHING
RETURNING digest, id

-- name: FindDescriptions
SELECT digest, id FROM swget_data.descriptions WHERE digest = ANY ($1)

-- name: LiveDescriptions
SELECT id FROM swget_data.descriptions WHERE id = ANY ($1)

-- name: CopyBlocks
COPY swget_data.blocks (description, block, header, triples) FROM STDIN BINARY

-- name: CopySubjects
COPY swget_data.subjects (description, block, start, length, subject) FROM STDIN BINARY

-- name: CopyLongSubjects
COPY swget_data.long_subjects (description, block, start, length, subject) FROM STDIN BINARY

-- name: InsertBlock
INSERT INTO swget_data.blocks (description, block, header, triples) VALUES ($1, $2, $3, $4)

-- name: InsertSubjects
INSERT INTO swget_data.subjects (description, block, start, length, subject)
SELECT unnest($1::bigint[]), unnest($2::integer[]), unnest($3::integer[]), unnest($4::integer[]), unnest($5::text[])
