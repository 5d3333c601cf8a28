-- name: InsertContents
-- Sorted, so that two workers inserting the same pages lock them in the same order.
INSERT INTO swget_data.page_contents (digest, content)
SELECT digest, content FROM unnest(@digests::text[], @contents::bytea[]) AS page (digest, content) ORDER BY digest
ON CONFLICT DO NOTHING

-- name: MissingContents
SELECT true FROM unnest(@digests::text[]) AS wanted (digest)
WHERE NOT EXISTS (SELECT FROM swget_data.page_contents WHERE digest = wanted.digest OFFSET 0)

-- name: InsertPages
-- Returns the places of those that are new. The navigation's lock is held.
WITH unseen AS MATERIALIZED (
    SELECT * FROM unnest(@datasets::integer[], @keys::uuid[]) WITH ORDINALITY AS found (dataset, key, place)
    WHERE NOT EXISTS (SELECT FROM swget_data.pages p
                      WHERE (p.navigation, p.round, p.dataset, p.key) = (@navigation, @round, found.dataset, found.key) OFFSET 0)
), inserted AS (
    INSERT INTO swget_data.pages (navigation, round, dataset, key) SELECT @navigation, @round, dataset, key FROM unseen
)
SELECT place FROM unseen

-- name: Pages
SELECT d.url, d.page
FROM swget_data.pages p
CROSS JOIN LATERAL (SELECT url, page FROM swget_data.documents WHERE navigation = @navigation AND key = p.key LIMIT 1) d
WHERE p.navigation = @navigation AND p.dataset = @dataset AND d.page IS NOT NULL
  AND p.round = (SELECT round FROM swget_data.navigations WHERE number = @navigation)

-- name: Contents
SELECT c.content
FROM unnest(@digests::text[]) WITH ORDINALITY AS wanted (digest, place)
CROSS JOIN LATERAL (SELECT content FROM swget_data.page_contents WHERE digest = wanted.digest LIMIT 1) c
ORDER BY wanted.place

-- name: UnusedContents
SELECT digest FROM swget_data.page_contents c WHERE NOT EXISTS (SELECT FROM swget_data.documents d WHERE d.content = c.digest)

-- name: DeleteUnusedContents
-- It looks again, since a commit may have come to use one before the lock was taken.
WITH gone AS (
    DELETE FROM swget_data.page_contents c
    WHERE digest = ANY (@digests) AND NOT EXISTS (SELECT FROM swget_data.documents d WHERE d.content = c.digest OFFSET 0)
    RETURNING true
)
SELECT count(*) FROM gone
