-- name: ResultsOnlyIn
-- The results of @these that @those lacks, those with blank nodes aside. Results beyond --max-results do not count.
SELECT r.node, r.type FROM swget_data.results r
WHERE r.navigation = @these AND r.position <= @these_shown AND r.type <> '_'
  AND NOT (r.type = '(' AND strpos(split_part(r.node, '"', 1), ' _:') > 0)
  AND NOT EXISTS (SELECT FROM swget_data.results other
                  WHERE other.navigation = @those AND other.key = r.key AND other.position <= @those_shown)
ORDER BY r.node COLLATE "C", r.type COLLATE "C"

-- name: BlankResults
-- In a triple term nothing follows a literal, and no other part has a space or a quote.
SELECT node, type FROM swget_data.results
WHERE navigation = @navigation AND position <= @shown
  AND (type = '_' OR type = '(' AND strpos(split_part(node, '"', 1), ' _:') > 0)

-- name: ChangedDocuments
-- Equal descriptions have one ID, so an unchanged document is never unpacked.
SELECT url, coalesce(max(description) FILTER (WHERE navigation = @old), 0),
       coalesce(max(description) FILTER (WHERE navigation = @new), 0)
FROM (
    -- With --web-fallback a URL has two: the Web's, and its source's.
    SELECT navigation, url, description, row_number() OVER (PARTITION BY url COLLATE "C", navigation ORDER BY source NULLS FIRST) AS place
    FROM swget_data.documents
    WHERE navigation IN (@old, @new) AND description IS NOT NULL AND url COLLATE "C" >= @from
) d
GROUP BY url, place
HAVING max(description) FILTER (WHERE navigation = @old) IS DISTINCT FROM max(description) FILTER (WHERE navigation = @new)
ORDER BY url COLLATE "C", place

-- name: UnreadDocuments
-- The documents that @reader has, and that @other asked for in vain, under their own URL or one that redirects.
-- One that is stale in @other is among them: in @reader too, if @again.
WITH lost AS MATERIALIZED (
    SELECT d.key, last.url
    FROM swget_data.documents d, swget_data.destination(d.navigation, d.key) last
    WHERE d.navigation = @other AND d.description IS NULL AND last.description IS NULL
)
SELECT DISTINCT ON (url COLLATE "C") url, status, error
FROM (
    SELECT read.url, coalesce(cause.http_status, 0) AS status, coalesce(cause.error, 'not fetched') AS error, lost.url AS asked
    FROM lost
    CROSS JOIN LATERAL swget_data.destination(@reader, lost.key) read
    LEFT JOIN LATERAL (
        SELECT http_status, error FROM swget_data.documents WHERE navigation = @other AND url = lost.url LIMIT 1
    ) cause ON true
    WHERE read.description IS NOT NULL
      AND NOT EXISTS (SELECT FROM swget_data.documents
                      WHERE navigation = @other AND url = read.url AND description IS NOT NULL OFFSET 0)
    UNION ALL
    SELECT d.url, 0, coalesce(d.error, ''), d.url FROM swget_data.documents d
    WHERE d.navigation = @other AND d.confirmed_at IS NOT NULL
      AND (@again OR (SELECT outcome FROM swget_data.documents WHERE navigation = @reader AND key = d.key) IN ('ok', 'redirect'))
) unread
ORDER BY url COLLATE "C", asked
