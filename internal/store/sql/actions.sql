-- name: SelectActions
SELECT a.id, a.navigation, n.id, a.position, a.index, a.action, a.node, a.type, a.rows::text, a.status,
       a.idempotency_key::text, a.fired_at, a.attempts, a.attempts - a.forgiven,
       coalesce((SELECT detail FROM swget_data.action_attempts WHERE action_id = a.id AND attempt = a.attempts), a.reason, ''),
       greatest(a.due_at - clock_timestamp(), '0'), coalesce(a.reason, '')
FROM swget_data.actions a JOIN swget_data.navigations n ON n.number = a.navigation

-- name: ActionsBetween
WHERE a.navigation = @navigation AND a.position > @after AND a.position <= @through ORDER BY a.position

-- name: ActionByID
WHERE a.id = @action

-- name: PendingActions
-- A harvest's own have no name here, since a custom action may be called the same.
SELECT id, position, CASE WHEN index < 0 THEN '' ELSE action END, '' FROM swget_data.actions
WHERE navigation = @navigation AND position > @after AND status = 'pending'
ORDER BY position LIMIT @most

-- name: AttemptUnderWay
SELECT EXISTS (
    SELECT FROM swget_data.action_attempts
    WHERE action_id = @action AND finished_at IS NULL AND coalesce(renewed_at, started_at) > clock_timestamp() - @life::interval
)

-- name: RenewAttempt
UPDATE swget_data.action_attempts SET renewed_at = clock_timestamp()
WHERE action_id = @action AND attempt = @attempt AND finished_at IS NULL

-- name: LoseAttempts
UPDATE swget_data.action_attempts
SET finished_at = clock_timestamp(), outcome = 'unknown', detail = 'the worker was lost before it recorded an outcome'
WHERE action_id = @action AND finished_at IS NULL

-- name: BeginAttempt
WITH counted AS (UPDATE swget_data.actions SET attempts = @attempt WHERE id = @action)
INSERT INTO swget_data.action_attempts (action_id, attempt, worker, started_at) VALUES (@action, @attempt, @worker, clock_timestamp())

-- name: FinishAttempt
UPDATE swget_data.action_attempts SET finished_at = clock_timestamp(), outcome = @outcome, detail = @detail
WHERE action_id = @action AND attempt = @attempt AND finished_at IS NULL
RETURNING finished_at - started_at

-- name: SetActionStatus
UPDATE swget_data.actions SET status = @status, due_at = clock_timestamp() + @wait::interval WHERE id = @action

-- name: SkipPendingActions
-- No later attempt will close an open one, and its worker may be dead already.
WITH skipped AS (
    UPDATE swget_data.actions SET status = 'skipped' WHERE navigation = @navigation AND status = 'pending' RETURNING id
)
UPDATE swget_data.action_attempts
SET finished_at = clock_timestamp(), outcome = 'unknown', detail = 'the navigation was cancelled before an outcome was recorded'
WHERE action_id IN (SELECT id FROM skipped) AND finished_at IS NULL

-- name: RetryFailedActions
UPDATE swget_data.actions SET status = 'pending', forgiven = attempts, due_at = NULL
WHERE navigation = @navigation AND status = 'failed'

-- name: AttemptsBetween
SELECT t.action_id, t.attempt, t.worker, t.started_at, t.finished_at, coalesce(t.outcome, ''), coalesce(t.detail, '')
FROM swget_data.actions a JOIN swget_data.action_attempts t ON t.action_id = a.id
WHERE a.navigation = @navigation AND a.position > @after AND a.position <= @through
ORDER BY a.position, t.attempt
