-- name: Description
SELECT s.subjects, s.lengths, b.layout, b.header, b.triples
FROM (
    SELECT block, array_agg(subject ORDER BY start) AS subjects, array_agg(length ORDER BY start) AS lengths
    FROM swget_data.subjects WHERE description = @description GROUP BY block
) s
CROSS JOIN LATERAL (SELECT * FROM swget_data.blocks WHERE description = @description AND block = s.block LIMIT 1) b
ORDER BY s.block

-- name: DocumentColumns
d.confirmed_at, d.same_as, (SELECT digest FROM swget_data.descriptions WHERE id = d.description),
d.outcome, d.http_status, d.location, d.see_other, d.cause, d.error, d.syntax, d.warnings, d.etag, d.last_modified,
d.fresh_until, d.fetched_at, d.triples, d.description, d.lost, d.incoming, d.page

-- name: Document
SELECT {document} FROM swget_data.documents d WHERE navigation = @navigation AND key = @key

-- name: DirectDocuments
SELECT url, description
FROM (
    SELECT d.url, CASE WHEN d.outcome = 'redirect' OR d.confirmed_at IS NOT NULL AND d.location IS NOT NULL
                       THEN (SELECT last.description FROM swget_data.destination(d.navigation, d.key) last)
                       ELSE d.description END AS description
    FROM swget_data.documents d WHERE d.navigation = @navigation AND d.direct
) direct
WHERE description IS NOT NULL
ORDER BY url COLLATE "C"

-- name: Results
SELECT node, type FROM swget_data.results
WHERE navigation + 0 = @navigation AND position > @after AND position <= @through
ORDER BY position

-- name: Problems
SELECT outcome, cause, host, count(*), min(example), max(detail)
FROM (
    SELECT outcome, coalesce(cause, ''), coalesce(nullif(source, 'page'), lower(substring(url FROM '^[^:]+://(?:[^/?#]*@)?([^/?#]*)')), ''), url,
           CASE WHEN lost THEN coalesce(error, '') ELSE '' END
    FROM swget_data.documents WHERE navigation = @navigation AND outcome IN ('failed', 'skipped')
    UNION ALL
    SELECT 'failed', kind, host, node, detail
    FROM swget_data.notes WHERE navigation = @navigation AND kind = 'lacking'
    UNION ALL
    SELECT 'skipped', kind, host, node, ''
    FROM swget_data.notes WHERE navigation = @navigation AND kind IN ('domains', 'max-der-triples')
    UNION ALL
    SELECT 'action failed', coalesce(t.detail, ''), a.action, a.node, ''
    FROM swget_data.actions a
    LEFT JOIN swget_data.action_attempts t ON (t.action_id, t.attempt) = (a.id, a.attempts)
    WHERE a.navigation = @navigation AND a.status = 'failed'
) AS problem (outcome, cause, host, example, detail)
GROUP BY outcome, cause, host
ORDER BY count(*) DESC, outcome, cause, host
LIMIT @most

-- name: SamplePairs
SELECT node, state
FROM (
    SELECT node, state, row_number() OVER (PARTITION BY state ORDER BY node COLLATE "C") AS place
    FROM swget_data.pairs WHERE navigation = @navigation AND type = ''
) numbered
WHERE place <= @each
ORDER BY state, place
