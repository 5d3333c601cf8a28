-- name: Chosen
-- The route is JSON, in which & is escaped.
WHERE number < @before AND (@statuses::text[] = '{}' OR status = ANY (@statuses))
  AND (@schedule::text = '' OR schedule = @schedule)
  AND (@search::text[] = '{}' OR concat_ws(' ', id, schedule, expression, replace(route, '\u0026', '&')) ~ ALL (@search))
ORDER BY number DESC LIMIT @limit

-- name: Label
-- The label of named.node, or of the twin that stood in for it. Each OFFSET 0 keeps the look-ups in this
-- order, whatever the statistics of a growing navigation say.
SELECT left(t.object, 300)
FROM (
    SELECT s.*
    FROM (
        SELECT named.node WHERE named.type IN ('', '_')
        UNION ALL
        SELECT detail FROM swget_data.notes WHERE navigation = @navigation AND key = named.key AND kind = 'stand-in'
    ) AS name (node),
    LATERAL (SELECT * FROM swget_data.subjects WHERE subject = name.node OFFSET 0) s
    WHERE EXISTS (SELECT FROM swget_data.documents WHERE description = s.description AND navigation + 0 = @navigation OFFSET 0)
    LIMIT 200
) s,
LATERAL (SELECT * FROM swget_data.blocks WHERE description = s.description AND block = s.block OFFSET 0) b,
LATERAL swget_data.unpack(b.layout, b.triples, b.header, s.start, s.length) t
WHERE t.predicate = ANY (@predicates) AND swget_data.kind(t.type) = 'literal' AND t.object <> ''
ORDER BY array_position(@languages::text[], coalesce(split_part(swget_data.language(t.type), '-', 1), '')),
         array_position(@predicates::text[], t.predicate), t.type, t.object
LIMIT 1

-- name: Labels
SELECT coalesce(({Label}), '')
FROM unnest(@keys::uuid[], @nodes::text[], @types::text[]) WITH ORDINALITY AS named (key, node, type, place)
ORDER BY place

-- name: ChosenResults
SELECT position, node, type, coalesce(label.text, '')
FROM swget_data.results named
LEFT JOIN LATERAL (SELECT CASE WHEN @labelled THEN ({Label}) END OFFSET 0) AS label (text) ON true
WHERE navigation + 0 = @navigation AND position > @after AND position <= @shown
  AND (@kind::text = '' OR swget_data.kind(type) = @kind)
  AND (@search::text[] = '{}' OR CASE WHEN @labelled THEN concat_ws(' ', node, label.text) ELSE node END ~ ALL (@search))
ORDER BY position OFFSET @skip LIMIT nullif(@limit::bigint, 0)

-- name: ChosenFetches
-- No index has this order, since the crawl would pay for it. So only the keys are sorted.
SELECT d.url, d.outcome, coalesce(d.http_status, 0), coalesce(d.location, ''), coalesce(d.cause, ''), coalesce(d.error, ''),
       coalesce(d.syntax, ''), coalesce(string_to_array(d.warnings, E'\n'), '{}'), coalesce(d.triples, 0), d.bytes, d.reused,
       d.confirmed_at IS NOT NULL, d.fetched_at, coalesce(d.source, ''), d.key
FROM (
    SELECT fetched_at, key, ctid AS place FROM swget_data.documents
    WHERE navigation = @navigation AND (@outcome::text = '' OR outcome = @outcome) AND (NOT @warned OR warnings <> '')
      AND (@source::text = '' OR @source = CASE coalesce(source, '') WHEN '' THEN 'web' WHEN 'page' THEN 'page' ELSE 'node' END)
      AND (@after_time::timestamptz IS NULL OR (fetched_at, key) > (@after_time, @after_key))
      AND (@search::text[] = '{}' OR concat_ws(' ', url, location, cause, error, syntax, warnings, source) ~ ALL (@search))
    ORDER BY fetched_at, key OFFSET @skip LIMIT nullif(@limit::bigint, 0)
) chosen,
LATERAL (SELECT * FROM swget_data.documents WHERE ctid = chosen.place OFFSET 0) d
ORDER BY chosen.fetched_at, chosen.key

-- name: ChosenActions
WHERE a.id IN (
    SELECT id FROM swget_data.actions
    WHERE navigation = @navigation AND position > @after AND (@status::text = '' OR status = @status)
      AND (@search::text[] = '{}' OR concat_ws(' ', action, node, idempotency_key, rows) ~ ALL (@search))
    ORDER BY position OFFSET @skip LIMIT @limit
)
ORDER BY a.position

-- name: AttemptsOf
SELECT action_id, attempt, worker, started_at, finished_at, coalesce(outcome, ''), coalesce(detail, '')
FROM swget.action_attempts WHERE action_id = ANY (@actions) ORDER BY action_id, attempt
