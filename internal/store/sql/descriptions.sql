-- name: HoldOffSweep
-- Keeps prune from removing a description that this transaction is about to refer to.
SELECT pg_advisory_xact_lock_shared('swget_data.descriptions'::regclass::oid::bigint)

-- name: InsertDescriptions
-- Sorted, so that two workers inserting overlapping descriptions lock them in the same order.
INSERT INTO swget_data.descriptions (digest) SELECT unnest(@digests::uuid[]) ORDER BY 1
ON CONFLICT DO NOTHING
RETURNING digest, id

-- name: FindDescriptions
SELECT digest, id FROM swget_data.descriptions WHERE digest = ANY (@digests)

-- name: LiveDescriptions
SELECT id FROM swget_data.descriptions WHERE id = ANY (@ids)

-- name: CopyBlocks
COPY swget_data.blocks (description, block, header, triples) FROM STDIN BINARY

-- name: CopySubjects
COPY swget_data.subjects (description, block, start, length, subject) FROM STDIN BINARY

-- name: CopyLongSubjects
COPY swget_data.long_subjects (description, block, start, length, subject) FROM STDIN BINARY

-- name: InsertBlock
INSERT INTO swget_data.blocks (description, block, header, triples) VALUES (@description, @block, @header, @triples)

-- name: InsertSubjects
INSERT INTO swget_data.subjects (description, block, start, length, subject)
SELECT unnest(@descriptions::bigint[]), unnest(@blocks::integer[]), unnest(@starts::integer[]), unnest(@lengths::integer[]), unnest(@subjects::text[])
