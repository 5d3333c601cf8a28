-- name: BusiestHosts
SELECT coalesce(lower(substring(split_part(url, '/', 3) FROM '([^@?#]*)(?:[?#].*)?$')), '') AS host,
       count(*) FILTER (WHERE outcome = 'ok'), count(*) FILTER (WHERE outcome = 'failed'),
       count(*) FILTER (WHERE outcome = 'skipped'), coalesce(sum(triples), 0)::bigint, sum(bytes)::bigint,
       count(*) OVER ()
FROM swget_data.documents WHERE navigation = @navigation
GROUP BY host ORDER BY count(*) DESC, host LIMIT @most

-- name: PairsByState
SELECT state, count(*) FROM swget_data.pairs WHERE navigation = @navigation GROUP BY state ORDER BY state

-- name: Throughput
-- A reused description keeps the time of its own fetch, which may precede the navigation.
SELECT greatest(floor(extract(epoch FROM fetched_at - @start::timestamptz) / @step::float8), 0)::bigint AS slot, count(*)
FROM swget_data.documents WHERE navigation = @navigation AND outcome <> 'skipped'
GROUP BY slot

-- name: Fetches
SELECT url, outcome, coalesce(http_status, 0), coalesce(location, ''), coalesce(cause, ''), coalesce(error, ''),
       coalesce(syntax, ''), coalesce(string_to_array(warnings, E'\n'), '{}'), coalesce(triples, 0), bytes, reused, fetched_at
FROM swget_data.documents
WHERE navigation = $1 AND $2 IN ('', outcome)
ORDER BY fetched_at, key OFFSET $3 LIMIT $4

-- name: ActionsWithStatus
WHERE a.navigation = $1 AND a.position > $2 AND $3 IN ('', a.status) ORDER BY a.position LIMIT $4
