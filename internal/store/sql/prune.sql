-- name: EndedBefore
WHERE status <> 'running' AND coalesce(finished_at, ticked_at) < now() - @age::interval ORDER BY number

-- name: MarkPruned
-- The counts stay, as a record of what there was. Nothing will need the secrets again.
UPDATE swget_data.navigations
SET status = 'pruned', accepted = false, secrets = '{}', actions_pending = 0, finished_at = coalesce(finished_at, ticked_at)
WHERE number = @navigation

-- name: DeleteActions
DELETE FROM swget_data.actions WHERE navigation = @navigation

-- name: DeleteUnaudited
DELETE FROM swget_data.navigations
WHERE number = @navigation AND NOT EXISTS (SELECT FROM swget_data.actions WHERE navigation = @navigation)

-- name: UnusedDescriptions
-- The next descriptions after @after that no navigation has, those of @without aside.
SELECT id FROM swget_data.descriptions
WHERE id > @after
  AND NOT EXISTS (SELECT FROM swget_data.documents WHERE description = id AND navigation <> ALL (@without::integer[]))
ORDER BY id LIMIT @most

-- name: LockOutCommits
-- The other side of HoldOffSweep. Commits queue behind this lock even while it is only waited for,
-- so the wait is short.
SET LOCAL lock_timeout = '500ms'; SET LOCAL idle_in_transaction_session_timeout = '8s';
SELECT pg_advisory_xact_lock('swget_data.descriptions'::regclass::oid::bigint)

-- name: DeleteUnusedDescriptions
-- It looks again, since a commit may have come to use one before the lock was taken.
WITH gone AS (
    DELETE FROM swget_data.descriptions
    WHERE id = ANY (@ids) AND NOT EXISTS (SELECT FROM swget_data.documents WHERE description = id OFFSET 0)
    RETURNING id
), blocks AS (
    DELETE FROM swget_data.blocks WHERE description = ANY (ARRAY(SELECT id FROM gone))
), subjects AS (
    DELETE FROM swget_data.subjects WHERE description = ANY (ARRAY(SELECT id FROM gone))
)
SELECT count(*) FROM gone
