-- name: BusiestHosts
SELECT coalesce(nullif(nullif(source, ''), 'page'), lower(substring(split_part(url, '/', 3) FROM '([^@?#]*)(?:[?#].*)?$')), '') AS host,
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
