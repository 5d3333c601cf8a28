-- name: SeeWorker
WITH forgotten AS (
    DELETE FROM swget_data.workers
    WHERE name = ANY (ARRAY(SELECT name FROM swget_data.workers WHERE name > '' AND name <> @worker
                            AND seen_at < now() - interval '1 hour' FOR UPDATE SKIP LOCKED))
)
INSERT INTO swget_data.workers VALUES (@worker, @standing, clock_timestamp())
ON CONFLICT (name) DO UPDATE SET standing = @standing, seen_at = clock_timestamp()

-- name: ForgetWorker
DELETE FROM swget_data.workers WHERE name = @worker

-- name: StandingWorkers
SELECT name FROM swget_data.workers WHERE standing AND seen_at > clock_timestamp() - @life::interval ORDER BY name

-- name: AskForTurn
-- Takes the host's turn if it is free, or was handed to this worker; else joins the line.
INSERT INTO swget_data.turns AS t (host, worker, expires_at, not_before)
VALUES (@host, @worker, clock_timestamp() + @life::interval, now())
ON CONFLICT (host) DO UPDATE SET (worker, expires_at, waiting) = (
    SELECT CASE WHEN free THEN @worker ELSE t.worker END,
           CASE WHEN free THEN excluded.expires_at ELSE t.expires_at END,
           CASE WHEN free THEN array_remove(t.waiting, @worker)
                WHEN @worker = ANY (t.waiting) THEN t.waiting
                ELSE t.waiting || @worker END
    FROM (SELECT t.worker IS NULL OR t.worker = @worker OR t.expires_at < now()) AS turn (free)
)
RETURNING worker = @worker, not_before - now()

-- name: KeepTurns
UPDATE swget_data.turns SET expires_at = clock_timestamp() + @life::interval,
    not_before = greatest(not_before, now() + (@waits::interval[])[array_position(@hosts::text[], host::text)])
WHERE host = ANY (@hosts) AND worker = @worker
RETURNING host, waiting <> '{}'

-- name: TurnHolders
SELECT host, worker FROM swget_data.turns WHERE worker IS NOT NULL AND expires_at > now()

-- name: PassTurn
-- Hands the turn to the first in line, who has a second to notice.
UPDATE swget_data.turns
SET worker = waiting[1], waiting = waiting[2:], expires_at = now() + interval '1 s', not_before = now() + @wait::interval
WHERE host = @host AND worker = @worker

-- name: ForgetTurns
DELETE FROM swget_data.turns
WHERE host = ANY (ARRAY(SELECT host FROM swget_data.turns
                        WHERE greatest(expires_at, not_before) < now() - interval '1 minute' FOR UPDATE SKIP LOCKED))

-- name: EndStalledSessions
-- idle_in_transaction_session_timeout does not cover a client that fell silent halfway through sending
-- a batch or reading its answer. Only swget's own sessions are ended, and only if another waits for them.
WITH ours AS (
    SELECT pid, state, wait_event_type, query_start FROM pg_stat_activity
    WHERE datname = current_database() AND usename = session_user
      AND application_name = current_setting('application_name')
)
SELECT count(pg_terminate_backend(pid)) FROM ours
WHERE state = 'active' AND wait_event_type = 'Client' AND query_start < clock_timestamp() - @silent::interval
  AND pid = ANY (ARRAY(SELECT unnest(pg_blocking_pids(pid)) FROM ours WHERE wait_event_type = 'Lock'))
