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

-- name: IsReadOnly
SELECT current_setting('transaction_read_only')::boolean

-- name: CreateNavigation
INSERT INTO swget_data.navigations
    (id, expression, route, secrets, schedule, variant, max_documents, max_results, max_bytes, timeout, per_host, baseline, stage)
VALUES (@id, @expression, @route, @secrets, nullif(@schedule, ''), @variant, @max_documents, @max_results, @max_bytes,
        @timeout, @per_host, nullif(@baseline::integer, 0), (@schedule <> '' OR @baseline <> 0)::integer)
ON CONFLICT (id) DO NOTHING
RETURNING number

-- name: SelectNavigations
SELECT coalesce(baseline, 0), stage, outcome, held, accepted, changes, stale,
       number, epoch, id, expression, coalesce(schedule, ''), status, stop_reason,
       max_documents, max_results, max_bytes, timeout,
       started_at, finished_at, clock_timestamp() - greatest(ticked_at, rests_until), commits, salt::text,
       elapsed + CASE WHEN status = 'running' THEN greatest(least(clock_timestamp(), greatest(rests_until, ticked_at)) - ticked_at, '0')
                      ELSE '0' END,
       test_time, action_time, results, pairs, to_dereference, to_ask,
       documents, failed, skipped, lost, triples, bytes, warnings, tests_timed_out,
       actions, actions_pending, actions_failed, seed_read, seed_failure, loading, round, shifted, paged
FROM swget_data.navigations

-- name: ByID
WHERE id = @id

-- name: ByNumber
WHERE number = @navigation

-- name: LockedByNumber
WHERE number = @navigation FOR NO KEY UPDATE

-- name: NewestFirst
ORDER BY number DESC OFFSET @offset LIMIT @limit

-- name: Abandoned
WHERE status = 'running' AND greatest(ticked_at, rests_until) < now() - @quiet::interval ORDER BY number

-- name: Route
SELECT route, secrets, schedule IS NOT NULL FROM swget_data.navigations WHERE number = @navigation

-- name: SaveNavigation
UPDATE swget_data.navigations
SET status = @status, stop_reason = @stop_reason, commits = @commits, test_time = @test_time, action_time = @action_time,
    stage = @stage, outcome = @outcome, stale = @stale,
    results = @results, pairs = @pairs, to_dereference = @to_dereference, to_ask = @to_ask,
    documents = @documents, failed = @failed, skipped = @skipped, lost = @lost, triples = @triples, bytes = @bytes,
    warnings = @warnings, tests_timed_out = @tests_timed_out, actions = @actions, actions_pending = @actions_pending,
    actions_failed = @actions_failed, seed_read = @seed_read, seed_failure = @seed_failure,
    loading = @loading, round = @round, shifted = @shifted, paged = @paged,
    finished_at = CASE WHEN @status NOT IN ('running', 'paused') THEN coalesce(finished_at, clock_timestamp()) END,
    elapsed = elapsed + CASE WHEN status = 'running' AND @status <> 'running'
                             THEN least(clock_timestamp(), greatest(ticked_at, rests_until) + '2 s') - ticked_at ELSE '0' END
WHERE number = @navigation

-- name: Tick
-- A gap of more than two seconds, sleep aside, was an outage, which is not the navigation's time.
UPDATE swget_data.navigations
SET elapsed = elapsed + (least(clock_timestamp(), greatest(ticked_at, rests_until) + '2 s') - ticked_at),
    ticked_at = clock_timestamp(), rests_until = '-infinity'
WHERE number = @navigation AND epoch = @epoch AND status = 'running'

-- name: Rest
UPDATE swget_data.navigations SET rests_until = clock_timestamp() + @rest::interval WHERE number = @navigation

-- name: OpenEpoch
UPDATE swget_data.navigations SET epoch = epoch + 1, ticked_at = clock_timestamp(), rests_until = '-infinity'
WHERE number = @navigation

-- name: ReplaceRoute
UPDATE swget_data.navigations
SET route = @route, secrets = @secrets, variant = @variant, max_documents = @max_documents, max_results = @max_results,
    max_bytes = @max_bytes, timeout = @timeout, per_host = @per_host
WHERE number = @navigation

-- name: ForgetWalk
WITH pairs AS (DELETE FROM swget_data.pairs WHERE navigation = @navigation),
     results AS (DELETE FROM swget_data.results WHERE navigation = @navigation),
     documents AS (DELETE FROM swget_data.documents WHERE navigation = @navigation),
     changes AS (DELETE FROM swget_data.changes WHERE navigation = @navigation),
     edges AS (DELETE FROM swget_data.edges WHERE navigation = @navigation),
     frontier AS (DELETE FROM swget_data.frontier WHERE navigation = @navigation),
     more_visits AS (DELETE FROM swget_data.more_visits WHERE navigation = @navigation),
     engines AS (DELETE FROM swget_data.engines WHERE navigation = @navigation),
     delegated AS (DELETE FROM swget_data.delegated WHERE navigation = @navigation),
     pages AS (DELETE FROM swget_data.pages WHERE navigation = @navigation),
     hosts AS (DELETE FROM swget_data.hosts WHERE navigation = @navigation),
     datasets AS (DELETE FROM swget_data.datasets WHERE navigation = @navigation),
     unable AS (DELETE FROM swget_data.unable WHERE navigation = @navigation),
     leases AS (DELETE FROM swget_data.leases WHERE navigation = @navigation)
DELETE FROM swget_data.notes WHERE navigation = @navigation

-- name: LeadingToFailures
-- The failed documents, and the redirects that lead to them.
WITH RECURSIVE leading_to (key) AS (
    SELECT key FROM swget_data.documents WHERE navigation = @navigation AND outcome = 'failed' AND confirmed_at IS NULL
    UNION
    SELECT d.key FROM leading_to JOIN swget_data.documents d ON d.navigation = @navigation AND d.location_key = leading_to.key
)
SELECT d.url, coalesce(d.source, '') FROM leading_to JOIN swget_data.documents d ON (d.navigation, d.key) = (@navigation, leading_to.key)

-- name: ForgetFailures
DELETE FROM swget_data.documents d
WHERE navigation = @navigation AND confirmed_at IS NULL AND outcome = 'failed' AND source IS DISTINCT FROM 'page'
RETURNING url, coalesce(source, ''), {document}

-- name: AllPairs
SELECT node, type, state FROM swget_data.pairs WHERE navigation = @navigation

-- name: AllowHashJoins
SET LOCAL enable_hashjoin = on
