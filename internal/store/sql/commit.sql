-- name: FinishTasks
-- Takes documents out of the frontier, but only for the lease that holds them: that is what makes a
-- second or late commit change nothing. Returns the pairs that arrived after the claim.
DELETE FROM swget_data.frontier f
USING unnest($2::uuid[], $3::bigint[], $4::integer[]) WITH ORDINALITY AS task (key, lease, read, place)
-- By way of ctid, so that the planner cannot choose to walk the frontier instead of the tasks.
WHERE f.ctid = (SELECT ctid FROM swget_data.frontier WHERE navigation = $1 AND key = task.key AND lease = task.lease)
RETURNING task.place, f.host, substr(convert_to(f.visits, 'UTF8'), task.read + 1)

-- name: InsertDocuments
INSERT INTO swget_data.documents
    (navigation, key, url, outcome, http_status, direct, location, location_key, see_other, cause, error,
     syntax, warnings, etag, last_modified, fresh_until, fetched_at, bytes, triples, description, reused)
SELECT $1, key, url, outcome, nullif(http_status, 0), direct, nullif(location, ''),
       CASE WHEN location <> '' THEN location_key END, see_other, nullif(cause, ''), nullif(error, ''),
       nullif(syntax, ''), nullif(warnings, ''), nullif(etag, ''), nullif(last_modified, ''),
       CASE WHEN fresh_until > fetched_at THEN fresh_until END, fetched_at, bytes,
       triples, nullif(description, 0), reused
FROM unnest($2::uuid[], $3::text[], $4::text[], $5::smallint[], $6::boolean[], $7::text[], $8::uuid[],
            $9::boolean[], $10::text[], $11::text[], $12::text[], $13::text[], $14::text[], $15::text[],
            $16::timestamptz[], $17::timestamptz[], $18::bigint[], $19::integer[], $20::bigint[], $21::boolean[])
    AS d (key, url, outcome, http_status, direct, location, location_key, see_other, cause, error,
          syntax, warnings, etag, last_modified, fresh_until, fetched_at, bytes, triples, description, reused)

-- name: MarkDirect
UPDATE swget_data.documents SET direct = true WHERE navigation = $1 AND key = ANY ($2) AND NOT direct

-- name: MarkDeadEnd
UPDATE swget_data.documents SET outcome = $3, cause = $4, error = $5
WHERE navigation = $1 AND key = $2 AND outcome = 'redirect'
RETURNING true

-- name: InsertPairs
-- The navigation's lock is held, so no other transaction can add one between the check and the insert.
-- OFFSET 0 keeps the check a probe for each pair.
INSERT INTO swget_data.pairs (navigation, key, state, node, type)
SELECT $1, key, state, node, type
FROM (SELECT unnest($2::uuid[]), unnest($3::integer[]), unnest($4::text[]), unnest($5::text[])) AS found (key, state, node, type)
WHERE NOT EXISTS (SELECT FROM swget_data.pairs p WHERE (p.navigation, p.key, p.state) = ($1, found.key, found.state) OFFSET 0)
RETURNING key, state

-- name: InsertResults
INSERT INTO swget_data.results (navigation, position, key, node, type)
SELECT $1, $2 + row_number() OVER (), key, node, type
FROM unnest($3::uuid[], $4::text[], $5::text[]) AS found (key, node, type)
WHERE NOT EXISTS (SELECT FROM swget_data.results r WHERE r.navigation = $1 AND r.key = found.key OFFSET 0)

-- name: InsertNotes
INSERT INTO swget_data.notes (navigation, key, state, kind, host, node, detail, documents)
SELECT $1, key, state, kind, host, node, detail, CASE WHEN own = handled_in THEN ARRAY[own] ELSE ARRAY[own, handled_in] END
FROM unnest($2::uuid[], $3::integer[], $4::text[], $5::text[], $6::text[], $7::text[], $8::uuid[], $9::uuid[])
    AS note (key, state, kind, host, node, detail, own, handled_in)
ON CONFLICT DO NOTHING
RETURNING kind

-- name: InsertFirings
-- An emit is done once its rows are recorded, so its one attempt is written with it.
WITH fired AS (
    INSERT INTO swget_data.actions
        (navigation, position, idempotency_key, index, action, node, type, rows, status, attempts)
    SELECT $1, $2 + row_number() OVER (), key, index, action, node, type, rows::jsonb, status,
           (status = 'succeeded')::integer
    FROM unnest($3::uuid[], $4::integer[], $5::text[], $6::text[], $7::text[], $8::text[], $9::text[])
        AS firing (key, index, action, node, type, rows, status)
    WHERE NOT EXISTS (SELECT FROM swget_data.actions a WHERE a.idempotency_key = firing.key OFFSET 0)
    RETURNING id, status
), recorded AS (
    INSERT INTO swget_data.action_attempts (action_id, attempt, worker, finished_at, outcome, detail)
    SELECT id, 1, $10, now(), 'succeeded', 'recorded' FROM fired WHERE status = 'succeeded'
)
SELECT count(*), count(*) FILTER (WHERE status = 'pending') FROM fired

-- name: Enqueue
-- Returns how many rows are new, for Dereference and for Ask.
WITH queued AS (
    INSERT INTO swget_data.frontier AS f (navigation, position, key, url, priority, visits, host)
    SELECT $1, $2, key, url, priority, visits,
           CASE WHEN (SELECT true FROM swget_data.documents d WHERE d.navigation = $1 AND d.key = next.key)
                THEN '' ELSE host END
    FROM unnest($3::uuid[], $4::text[], $5::integer[], $6::text[], $7::text[]) AS next (key, url, priority, visits, host)
    ON CONFLICT (navigation, key) DO UPDATE
        SET visits = f.visits || excluded.visits, priority = least(f.priority, excluded.priority)
    RETURNING host, position = $2 AS new
)
SELECT count(*) FILTER (WHERE new AND host <> ''), count(*) FILTER (WHERE new AND host = '') FROM queued

-- name: InsertEdges
INSERT INTO swget_data.edges
    (navigation, documents, from_nodes, from_states, stand_ins, predicates, inverse, to_nodes, to_types, to_states)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
