-- name: FinishTasks
-- Takes documents out of the frontier, but only for the lease that holds them: that is what makes a
-- second or late commit change nothing. Returns the pairs that arrived after the claim.
WITH finished AS (
    DELETE FROM swget_data.frontier f
    USING unnest(@keys::uuid[], @leases::bigint[], @claimed::integer[]) WITH ORDINALITY AS task (key, lease, claimed, place)
    -- By way of ctid, so that the planner cannot choose to walk the frontier instead of the tasks.
    WHERE f.ctid = (SELECT ctid FROM swget_data.frontier WHERE navigation = @navigation AND key = task.key AND lease = task.lease)
    RETURNING task.place, task.claimed, f.host, f.key, f.visits
), emptied AS (
    DELETE FROM swget_data.more_visits
    WHERE navigation = @navigation AND key = ANY (ARRAY(SELECT key FROM finished WHERE swget_data.is_full(visits)))
)
SELECT place, host, substr(convert_to(swget_data.all_visits(@navigation, key, visits), 'UTF8'), claimed + 1) FROM finished

-- name: DeleteDocuments
DELETE FROM swget_data.documents WHERE navigation = @navigation AND key = ANY (@keys)

-- name: InsertDocuments
INSERT INTO swget_data.documents
    (confirmed_at, same_as, navigation, key, url, outcome, http_status, direct, location, location_key, see_other, cause, error,
     syntax, warnings, etag, last_modified, fresh_until, fetched_at, bytes, triples, description, reused,
     variant, lost, source, incoming, page, content)
SELECT confirmed_at, nullif(same_as, 0),
       @navigation, key, url, outcome, nullif(http_status, 0), direct, nullif(location, ''),
       CASE WHEN location <> '' THEN location_key END, see_other, nullif(cause, ''), nullif(error, ''),
       nullif(syntax, ''), nullif(warnings, ''), nullif(etag, ''), nullif(last_modified, ''),
       CASE WHEN fresh_until > fetched_at THEN fresh_until END, fetched_at, bytes,
       triples, nullif(description, 0), reused,
       CASE WHEN source IN ('', 'page') THEN @variant::uuid END, nullif(lost, false), nullif(source, ''), nullif(incoming, ''),
       nullif(page, ''), nullif(content, '')
FROM (
    SELECT unnest(@confirmed_at::timestamptz[]) AS confirmed_at, unnest(@same_as::bigint[]) AS same_as,
           unnest(@keys::uuid[]) AS key, unnest(@urls::text[]) AS url, unnest(@outcomes::text[]) AS outcome,
           unnest(@statuses::smallint[]) AS http_status, unnest(@direct::boolean[]) AS direct,
           unnest(@locations::text[]) AS location, unnest(@location_keys::uuid[]) AS location_key,
           unnest(@see_other::boolean[]) AS see_other, unnest(@causes::text[]) AS cause, unnest(@errors::text[]) AS error,
           unnest(@syntaxes::text[]) AS syntax, unnest(@warnings::text[]) AS warnings, unnest(@etags::text[]) AS etag,
           unnest(@last_modified::text[]) AS last_modified, unnest(@fresh_until::timestamptz[]) AS fresh_until,
           unnest(@fetched_at::timestamptz[]) AS fetched_at, unnest(@bytes::bigint[]) AS bytes,
           unnest(@triples::integer[]) AS triples, unnest(@descriptions::bigint[]) AS description,
           unnest(@reused::boolean[]) AS reused, unnest(@lost::boolean[]) AS lost, unnest(@sources::text[]) AS source,
           unnest(@incoming::text[]) AS incoming, unnest(@pages::text[]) AS page, unnest(@contents::text[]) AS content
) d

-- name: MarkDirect
UPDATE swget_data.documents SET direct = true WHERE navigation = @navigation AND key = ANY (@keys) AND NOT direct

-- name: MarkDeadEnd
UPDATE swget_data.documents SET outcome = @outcome, cause = @cause, error = @error
WHERE navigation = @navigation AND key = @key AND outcome = 'redirect'
RETURNING true

-- name: InsertPairs
-- The navigation's lock is held, so no other transaction can add one between the check and the insert.
-- OFFSET 0 keeps the check a probe for each pair.
INSERT INTO swget_data.pairs (navigation, key, state, node, type)
SELECT @navigation, key, state, node, type
FROM (SELECT unnest(@keys::uuid[]), unnest(@states::integer[]), unnest(@nodes::text[]), unnest(@types::text[]))
    AS found (key, state, node, type)
WHERE NOT EXISTS (SELECT FROM swget_data.pairs p WHERE (p.navigation, p.key, p.state) = (@navigation, found.key, found.state) OFFSET 0)
RETURNING key, state

-- name: InsertResults
INSERT INTO swget_data.results (navigation, position, key, node, type)
SELECT @navigation, @after + row_number() OVER (), key, node, type
FROM (SELECT unnest(@keys::uuid[]), unnest(@nodes::text[]), unnest(@types::text[])) AS found (key, node, type)
WHERE NOT EXISTS (SELECT FROM swget_data.results r WHERE r.navigation = @navigation AND r.key = found.key OFFSET 0)

-- name: InsertNotes
INSERT INTO swget_data.notes (navigation, key, state, kind, host, node, detail, documents)
SELECT @navigation, key, state, kind, host, node, detail,
       CASE WHEN own = handled_in THEN ARRAY[own] ELSE ARRAY[own, handled_in] END
FROM unnest(@keys::uuid[], @states::integer[], @kinds::text[], @hosts::text[], @nodes::text[], @details::text[],
            @own::uuid[], @handled_in::uuid[]) AS note (key, state, kind, host, node, detail, own, handled_in)
ON CONFLICT DO NOTHING
RETURNING key, state, kind

-- name: InsertFirings
-- An emit is done once its rows are recorded, so its one attempt is written with it.
WITH fired AS (
    INSERT INTO swget_data.actions
        (navigation, position, idempotency_key, index, action, node, type, rows, status, attempts, subject, whole, reason)
    SELECT @navigation, @after + row_number() OVER (), key, index, action, node, type, rows::jsonb, status,
           (status = 'succeeded')::integer, subject, whole, nullif(reason, '')
    FROM unnest(@keys::uuid[], @indexes::integer[], @actions::text[], @nodes::text[], @types::text[], @rows::text[],
                @statuses::text[], @subjects::uuid[], @wholes::uuid[], @reasons::text[])
        AS firing (key, index, action, node, type, rows, status, subject, whole, reason)
    WHERE NOT EXISTS (SELECT FROM swget_data.actions a WHERE a.idempotency_key = firing.key OFFSET 0)
    RETURNING id, status, idempotency_key
), recorded AS (
    INSERT INTO swget_data.action_attempts (action_id, attempt, worker, finished_at, outcome, detail)
    SELECT id, 1, @worker, now(), 'succeeded', 'recorded' FROM fired WHERE status = 'succeeded'
)
SELECT idempotency_key FROM fired

-- name: Enqueue
-- Returns how many rows are new, for Dereference and for Ask.
WITH next (key, url, priority, visits, host, read) AS NOT MATERIALIZED (
    SELECT unnest(@keys::uuid[]), unnest(@urls::text[]), unnest(@priorities::integer[]), unnest(@visits::text[]),
           unnest(@hosts::text[]), unnest(@read::boolean[])
), queued AS (
    INSERT INTO swget_data.frontier AS f (navigation, position, key, url, priority, visits, host)
    SELECT @navigation, @position, key, url, priority, visits,
           CASE WHEN NOT read AND (SELECT true FROM swget_data.documents d WHERE d.navigation = @navigation AND d.key = next.key)
                THEN '' ELSE host END
    FROM next
    ON CONFLICT (navigation, key) DO UPDATE
        SET visits = f.visits || excluded.visits, priority = least(f.priority, excluded.priority)
        WHERE NOT swget_data.is_full(f.visits)
    RETURNING key, host, position = @position AS new
), overflowing AS (
    SELECT key, priority, visits FROM next
    WHERE (SELECT count(*) FROM queued) < cardinality(@keys::uuid[]) AND key NOT IN (SELECT key FROM queued)
), added AS (
    INSERT INTO swget_data.more_visits (navigation, key, position, visits)
    SELECT @navigation, key, @position, visits FROM overflowing
), advanced AS (
    UPDATE swget_data.frontier f SET priority = o.priority FROM overflowing o
    WHERE f.ctid = (SELECT ctid FROM swget_data.frontier WHERE navigation = @navigation AND key = o.key AND priority > o.priority)
)
SELECT count(*) FILTER (WHERE new AND host <> ''), count(*) FILTER (WHERE new AND host = '') FROM queued

-- name: InsertEdges
INSERT INTO swget_data.edges
    (navigation, documents, from_nodes, from_types, from_states, stand_ins, predicates, inverse, to_nodes, to_types, to_states)
VALUES (@navigation, @documents, @from_nodes, @from_types, @from_states, @stand_ins, @predicates, @inverse,
        @to_nodes, @to_types, @to_states)
