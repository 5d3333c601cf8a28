-- name: ForgetChanges
DELETE FROM swget_data.changes WHERE navigation = @navigation

-- name: CompareDocuments
INSERT INTO swget_data.changes (navigation, kind, change, node, type)
SELECT @navigation, 'document', CASE WHEN old.url IS NULL THEN 'added' WHEN new.url IS NULL THEN 'removed' ELSE 'changed' END,
       coalesce(new.url, old.url), ''
FROM (SELECT url, version FROM swget_data.graphs WHERE navigation = @navigation) new
FULL JOIN (SELECT url, version FROM swget_data.graphs WHERE navigation = @baseline) old ON old.url = new.url
WHERE new.version IS DISTINCT FROM old.version

-- name: CompareResults
-- Those with blank nodes are compared by content, and come as arguments.
INSERT INTO swget_data.changes (navigation, kind, change, node, type)
SELECT @navigation::integer, 'result', CASE WHEN old.key IS NULL THEN 'added' ELSE 'removed' END, r.node, r.type
FROM (SELECT key, node, type FROM swget_data.results WHERE navigation = @navigation AND position <= @shown) new
FULL JOIN (SELECT key, node, type FROM swget_data.results WHERE navigation = @baseline AND position <= @baseline_shown) old ON old.key = new.key
CROSS JOIN LATERAL (SELECT coalesce(new.node, old.node) AS node, coalesce(new.type, old.type) AS type) r
WHERE (old.key IS NULL OR new.key IS NULL) AND r.type <> '_' AND NOT (r.type = '(' AND strpos(split_part(r.node, '"', 1), ' _:') > 0)
UNION ALL
SELECT @navigation, 'result', change, node, type FROM unnest(@changes::text[], @nodes::text[], @types::text[]) AS blank (change, node, type)

-- name: CountChanges
SELECT count(*) FILTER (WHERE (kind, change) = ('result', 'added')), count(*) FILTER (WHERE (kind, change) = ('result', 'removed')),
       count(*) FILTER (WHERE (kind, change) = ('document', 'added')), count(*) FILTER (WHERE (kind, change) = ('document', 'changed')),
       count(*) FILTER (WHERE (kind, change) = ('document', 'removed'))
FROM swget_data.changes WHERE navigation = @navigation

-- name: Judge
UPDATE swget_data.navigations SET held = @held, accepted = NOT @held AND schedule IS NOT NULL, changes = @changes WHERE number = @navigation

-- name: OwedToMirror
-- The graphs in which the mirror is not known to equal a run, and whether the run has them.
SELECT coalesce(g.url, m.url), g.url IS NOT NULL
FROM (SELECT url, version FROM swget_data.graphs WHERE navigation = @navigation) g
FULL JOIN (SELECT url, version FROM swget_data.mirrored WHERE mirror = @mirror AND schedule = @schedule) m ON m.url = g.url
WHERE g.version IS NULL OR g.version IS DISTINCT FROM m.version
ORDER BY 2 DESC, 1

-- name: AddOwnActions
WITH added AS (
    INSERT INTO swget_data.actions (navigation, position, idempotency_key, index, action, node, type, rows, status)
    SELECT @navigation, @after + row_number() OVER (), key, @index, @action, node, '', rows::jsonb, @status
    FROM unnest(@keys::uuid[], @nodes::text[], @rows::text[]) AS own (key, node, rows)
    WHERE NOT EXISTS (SELECT FROM swget_data.actions a WHERE a.idempotency_key = own.key OFFSET 0)
    RETURNING 1
)
SELECT count(*) FROM added

-- name: HasOwnActionsPending
SELECT EXISTS (SELECT FROM swget_data.actions WHERE navigation = @navigation AND index < 0 AND status = 'pending')

-- name: NoteSuccess
UPDATE swget_data.schedules SET succeeded_at = now() WHERE name = @schedule

-- name: BeyondTheLast
WHERE schedule = @schedule AND status <> 'pruned'
  AND number IS DISTINCT FROM (SELECT max(number) FROM swget_data.navigations WHERE schedule = @schedule AND accepted)
  AND number NOT IN (SELECT number FROM swget_data.navigations WHERE schedule = @schedule ORDER BY number DESC LIMIT @keep)
ORDER BY number

-- name: LatestHeld
WHERE schedule = @schedule AND held AND status IN ('complete', 'running')
  AND number > (SELECT coalesce(max(number), 0) FROM swget_data.navigations WHERE schedule = @schedule AND accepted)
ORDER BY number DESC LIMIT 1

-- name: MirroredGraph
-- What the schedule's current run has under a name, what the mirror was given, and whether another schedule gave it too.
SELECT coalesce(g.description, 0), coalesce(g.version, 0), m.url IS NOT NULL, coalesce(m.version, 0),
       EXISTS (SELECT FROM swget_data.mirrored o JOIN swget_data.schedules s ON s.name = o.schedule
               WHERE o.mirror = @mirror AND o.key = swget_data.graph_key(@url) AND o.schedule <> @schedule)
FROM (SELECT max(number) AS number FROM swget_data.navigations WHERE schedule = @schedule AND accepted) run
LEFT JOIN LATERAL (
    -- IS TRUE keeps the planner from walking all of the run's documents.
    SELECT description, version FROM swget_data.graphs WHERE (navigation = run.number) IS TRUE AND url = @url
) g ON true
LEFT JOIN swget_data.mirrored m ON m.mirror = @mirror AND m.key = swget_data.graph_key(@url) AND m.schedule = @schedule
WHERE run.number IS NOT NULL

-- name: NoteMirrored
INSERT INTO swget_data.mirrored (mirror, key, schedule, url, version)
VALUES (@mirror, swget_data.graph_key(@url), @schedule, @url, nullif(@version::bigint, 0))
ON CONFLICT (mirror, key, schedule) DO UPDATE SET version = excluded.version

-- name: ForgetMirrored
DELETE FROM swget_data.mirrored WHERE mirror = @mirror AND key = swget_data.graph_key(@url) AND schedule = @schedule

-- name: PrepareToCompare
-- The lock keeps two tries at one comparison apart. The planner has no statistics on a run that has just ended,
-- and would take it for a handful of rows.
SELECT pg_advisory_xact_lock('swget_data.changes'::regclass::oid::integer, @navigation),
       set_config('enable_nestloop', 'off', true), set_config('jit', 'off', true)
