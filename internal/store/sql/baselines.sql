-- name: AcceptedRuns
WHERE schedule = @schedule AND accepted ORDER BY number DESC LIMIT @most

-- name: BaselineOfLease
-- The baseline's description or redirect for each unit of a lease that has one.
SELECT leased.key, {document}
FROM swget_data.leases l, unnest(l.documents) AS leased (key)
CROSS JOIN LATERAL (
    SELECT * FROM swget_data.documents
    WHERE navigation = (SELECT baseline FROM swget_data.navigations WHERE number = @navigation) AND key = leased.key LIMIT 1
) d
WHERE l.id = @lease AND l.host <> '' AND d.source IS DISTINCT FROM 'page'
  AND (d.outcome IN ('ok', 'redirect') OR d.confirmed_at IS NOT NULL)

-- name: OldestOfSources
-- When the baseline's descriptions from datasets were last confirmed, and whether any has stood in.
SELECT min(coalesce(confirmed_at, fetched_at)), count(confirmed_at) > 0 FROM swget_data.documents
WHERE navigation = (SELECT baseline FROM swget_data.navigations WHERE number = @navigation)
  AND source IS NOT NULL AND description IS NOT NULL

-- name: Delivered
-- What was last sent on each subject, if it arrived. The runs after the baseline count too: a held or failed one
-- has performed its firings all the same.
SELECT wanted.subject, last.whole
FROM unnest(@subjects::uuid[]) AS wanted (subject)
CROSS JOIN LATERAL (
    SELECT a.whole, a.status, a.reason, rank() OVER (ORDER BY a.navigation DESC) AS age FROM swget_data.actions a
    WHERE a.subject = wanted.subject AND a.navigation >= @since AND a.navigation < @navigation
      AND (a.navigation = @since OR (SELECT schedule FROM swget_data.navigations WHERE number = a.navigation) = @schedule)
      AND (a.status <> 'skipped' OR a.reason IS NOT NULL OR a.attempts > 0)
) last
WHERE last.age = 1 AND (last.status = 'succeeded' OR last.status = 'skipped' AND last.reason IS NOT NULL)

-- name: WithoutGist
WHERE a.navigation = @navigation AND a.position > @after AND a.subject IS NULL AND a.index >= 0 ORDER BY a.position LIMIT @most

-- name: SetGists
UPDATE swget_data.actions a SET subject = gist.subject, whole = gist.whole
FROM unnest(@actions::bigint[], @subjects::uuid[], @wholes::uuid[]) AS gist (id, subject, whole)
WHERE a.id = gist.id

-- name: DescriptionOfBlank
SELECT s.description FROM swget_data.subjects s
WHERE s.subject = @label AND EXISTS (SELECT FROM swget_data.documents WHERE description = s.description AND navigation = @navigation OFFSET 0)
LIMIT 1

-- name: Borrower
-- A navigation that may yet need this one as its baseline.
SELECT id FROM swget_data.navigations WHERE baseline = @navigation AND status IN ('running', 'paused') AND stage <= @comparing LIMIT 1

-- name: Rebase
-- A harvest whose baseline has been pruned takes its schedule's current run in its place.
UPDATE swget_data.navigations n
SET baseline = coalesce((SELECT max(number) FROM swget_data.navigations WHERE schedule = n.schedule AND accepted AND number < n.number), baseline)
WHERE number = @navigation AND NOT EXISTS (SELECT FROM swget_data.navigations WHERE number = n.baseline AND status <> 'pruned')
