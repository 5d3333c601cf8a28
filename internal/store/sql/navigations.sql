-- name: TuneSession
-- The tables of a new navigation grow a thousandfold between two runs of ANALYZE, so a plan chosen by
-- their statistics would scan them. Every statement of this pool is written for an index.
-- A worker that freezes in mid-transaction must not keep its navigation's lock.
SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
SET jit = off; SET plan_cache_mode = force_generic_plan; SET idle_in_transaction_session_timeout = '8s'

-- name: CommitLazily
-- For what a crash may lose: it does not wait for the disk.
SELECT set_config('synchronous_commit', 'off', true)

-- name: Installation
SELECT name FROM swget_data.installation

-- name: CreateNavigation
INSERT INTO swget_data.navigations
    (id, expression, route, secrets, schedule, variant, max_documents, max_results, max_bytes, timeout, per_host)
VALUES ($1, $2, $3, $4, nullif($5, ''), $6, $7, $8, $9, $10, $11)
ON CONFLICT (id) DO NOTHING
RETURNING number

-- name: SelectNavigations
SELECT number, epoch, id, expression, coalesce(schedule, ''), status, stop_reason,
       max_documents, max_results, max_bytes, timeout, per_host,
       started_at, finished_at, clock_timestamp() - ticked_at, commits, salt::text,
       elapsed, test_time, action_time, results, pairs, to_dereference, to_ask,
       documents, failed, skipped, triples, bytes, warnings, tests_timed_out,
       actions, actions_pending, actions_failed, seed_read, seed_failure
FROM swget_data.navigations

-- name: ByID
WHERE id = $1

-- name: ByNumber
WHERE number = $1

-- name: LockedByNumber
WHERE number = $1 FOR NO KEY UPDATE

-- name: NewestFirst
ORDER BY number DESC OFFSET $1 LIMIT $2

-- name: Abandoned
WHERE status = 'running' AND ticked_at < now() - $1::interval ORDER BY number

-- name: Route
SELECT route, secrets FROM swget_data.navigations WHERE number = $1

-- name: SaveNavigation
UPDATE swget_data.navigations
SET status = $2, stop_reason = $3, commits = $4, test_time = $5, action_time = $6,
    results = $7, pairs = $8, to_dereference = $9, to_ask = $10,
    documents = $11, failed = $12, skipped = $13, triples = $14, bytes = $15, warnings = $16,
    tests_timed_out = $17, actions = $18, actions_pending = $19, actions_failed = $20,
    seed_read = $21, seed_failure = $22,
    finished_at = CASE WHEN $2 NOT IN ('running', 'paused') THEN coalesce(finished_at, clock_timestamp()) END,
    elapsed = elapsed + CASE WHEN status = 'running' AND $2 <> 'running'
                             THEN least(clock_timestamp() - ticked_at, '2 s') ELSE '0' END
WHERE number = $1

-- name: Tick
-- A longer gap than two seconds was an outage, which is not the navigation's time.
UPDATE swget_data.navigations
SET elapsed = elapsed + least(clock_timestamp() - ticked_at, '2 s'), ticked_at = clock_timestamp()
WHERE number = $1 AND epoch = $2 AND status = 'running'

-- name: OpenEpoch
UPDATE swget_data.navigations SET epoch = epoch + 1, ticked_at = clock_timestamp() WHERE number = $1

-- name: ReplaceRoute
UPDATE swget_data.navigations
SET route = $2, secrets = $3, variant = $4, max_documents = $5, max_results = $6, max_bytes = $7, timeout = $8,
    per_host = $9
WHERE number = $1

-- name: ForgetWalk
WITH pairs AS (DELETE FROM swget_data.pairs WHERE navigation = $1),
     results AS (DELETE FROM swget_data.results WHERE navigation = $1),
     documents AS (DELETE FROM swget_data.documents WHERE navigation = $1),
     edges AS (DELETE FROM swget_data.edges WHERE navigation = $1),
     frontier AS (DELETE FROM swget_data.frontier WHERE navigation = $1),
     engines AS (DELETE FROM swget_data.engines WHERE navigation = $1),
     delegated AS (DELETE FROM swget_data.delegated WHERE navigation = $1),
     leases AS (DELETE FROM swget_data.leases WHERE navigation = $1)
DELETE FROM swget_data.notes WHERE navigation = $1
