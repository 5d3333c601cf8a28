-- name: HostOfLease
-- The navigation's own record. Failing that, the latest of any that sees the same Web, if that one has lately
-- waited for the host in vain.
WITH lease AS (SELECT host FROM swget_data.leases WHERE id = @lease AND host <> '')
(SELECT h.host, state, probe, solid, since, until, cause, error, status, answered, asked, whole, changed
 FROM lease JOIN swget_data.hosts h ON h.navigation = @navigation AND h.host = lease.host)
UNION ALL
(SELECT host, state, probe, solid, since, NULL, cause, error, status, answered, false, whole, changed
 FROM (
    SELECT h.* FROM swget_data.hosts h
    WHERE h.host = (SELECT host FROM lease) AND h.changed > now() - @grudge::interval
      AND (SELECT variant FROM swget_data.navigations WHERE number = h.navigation) = @variant
    ORDER BY h.changed DESC LIMIT 1
 ) latest
 WHERE state = 'dead' AND probe = '' AND answered AND since > now() - @grudge::interval)
LIMIT 1

-- name: SaveHosts
INSERT INTO swget_data.hosts AS h
    (navigation, host, state, probe, solid, since, until, cause, error, status, answered, asked, whole, changed)
SELECT @navigation, unnest(@hosts::text[]), unnest(@states::text[]), unnest(@probes::text[]), unnest(@solid::boolean[]),
       unnest(@since::timestamptz[]), unnest(@until::timestamptz[]), unnest(@causes::text[]), unnest(@errors::text[]),
       unnest(@statuses::integer[]), unnest(@answered::boolean[]), unnest(@asked::boolean[]), unnest(@whole::boolean[]),
       unnest(@changed::timestamptz[])
ON CONFLICT (navigation, host) DO UPDATE
    SET (state, probe, solid, since, until, cause, error, status, answered, asked, whole, changed) =
        (excluded.state, excluded.probe, excluded.solid, excluded.since, excluded.until, excluded.cause, excluded.error,
         excluded.status, excluded.answered, excluded.asked, excluded.whole, excluded.changed)
    WHERE h.changed < excluded.changed

-- name: HostsWaitedFor
SELECT host, state, probe, solid, since, until, cause, error, status, answered, asked, whole, changed
FROM swget_data.hosts WHERE navigation = @navigation AND state IN ('waiting', 'unreachable') ORDER BY host

-- name: HostsInTrouble
SELECT host, state, probe, solid, since, until, cause, error, status, answered, asked, whole, changed
FROM swget_data.hosts WHERE navigation = @navigation AND state <> ''

-- name: IsIdle
-- Whether there is nothing to do but wait, and try hosts that are unreachable.
WITH RECURSIVE queued (host) AS (
    (SELECT host FROM swget_data.frontier WHERE navigation = @navigation AND lease IS NULL ORDER BY host LIMIT 1)
    UNION ALL
    SELECT (SELECT f.host FROM swget_data.frontier f
            WHERE f.navigation = @navigation AND f.lease IS NULL AND f.host > queued.host
            ORDER BY f.host LIMIT 1)
    FROM queued WHERE queued.host IS NOT NULL
)
SELECT NOT EXISTS (
    SELECT FROM swget_data.leases l
    WHERE navigation = @navigation AND NOT EXISTS (
        SELECT FROM swget_data.hosts h WHERE (h.navigation, h.host) = (@navigation, l.host) AND h.state = 'unreachable')
) AND NOT EXISTS (
    SELECT FROM queued
    WHERE host IS NOT NULL AND NOT EXISTS (
        SELECT FROM swget_data.hosts h
        WHERE (h.navigation, h.host) = (@navigation, queued.host) AND h.state IN ('waiting', 'unreachable') OFFSET 0)
)
