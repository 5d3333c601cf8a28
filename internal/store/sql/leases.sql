-- name: Lease
-- Leases one batch for each host that has room in its window, and is not waited for.
WITH RECURSIVE hosts (host) AS (
    -- Skips along the index, one probe a host, and only as far as the LIMIT below asks.
    SELECT @after::text COLLATE "C"
    UNION ALL
    SELECT (SELECT f.host FROM swget_data.frontier f
            WHERE f.navigation = @navigation AND f.lease IS NULL AND f.host > hosts.host
            ORDER BY f.host LIMIT 1)
    FROM hosts WHERE hosts.host IS NOT NULL
), busy AS MATERIALIZED (
    SELECT host, sum(open) AS open FROM swget_data.leases WHERE navigation = @navigation AND host <> '' GROUP BY host
), roomy AS MATERIALIZED (
    SELECT h.host, w.size - w.open AS room, nextval('swget_data.lease_ids') AS lease
    FROM hosts h, LATERAL (
        SELECT coalesce((@windows::integer[])[array_position(@windowed::text[], h.host)], @window) AS size,
               coalesce((SELECT open FROM busy WHERE busy.host = h.host), 0) AS open
    ) w
    -- Waiting until half the window is free keeps batches large.
    WHERE h.host > @after::text AND w.open <= w.size / 2
      AND h.host <> ALL (ARRAY(SELECT host FROM swget_data.hosts
                               WHERE navigation = @navigation AND state IN ('waiting', 'unreachable') AND until > @now))
    LIMIT @hosts
), chosen AS MATERIALIZED (
    SELECT next.ctid, roomy.lease
    FROM roomy, LATERAL (
        SELECT f.ctid, f.priority, f.position FROM swget_data.frontier f
        WHERE f.navigation = @navigation AND f.lease IS NULL AND f.host = roomy.host
        ORDER BY f.priority, f.position LIMIT roomy.room
        FOR NO KEY UPDATE SKIP LOCKED
    ) next
    ORDER BY next.priority, next.position
    LIMIT greatest(@total::bigint - (SELECT coalesce(sum(open), 0) FROM busy), 0)
), taken AS (
    UPDATE swget_data.frontier f SET lease = chosen.lease FROM chosen WHERE f.ctid = chosen.ctid
    RETURNING f.lease, f.host, f.key, f.priority, f.position
)
INSERT INTO swget_data.leases (id, navigation, open, expires_at, host, documents)
SELECT lease, @navigation, count(*), clock_timestamp() + @life::interval, host, array_agg(key ORDER BY priority, position)
FROM taken GROUP BY lease, host
RETURNING id, host, open

-- name: LastLeasedHost
SELECT CASE WHEN count(*) >= @least THEN (array_agg(host ORDER BY id DESC))[1] ELSE '' END
FROM swget_data.leases WHERE navigation = @navigation AND host <> ''

-- name: LeaseStored
WITH lease AS MATERIALIZED (
    SELECT nextval('swget_data.lease_ids') AS id
    WHERE (SELECT count(*) FROM swget_data.leases WHERE navigation = @navigation AND host = '') < @most
), chosen AS MATERIALIZED (
    SELECT next.ctid, lease.id
    FROM lease, LATERAL (
        SELECT f.ctid FROM swget_data.frontier f
        WHERE f.navigation = @navigation AND f.lease IS NULL AND f.host = ''
        ORDER BY f.priority, f.position LIMIT @size
        FOR NO KEY UPDATE SKIP LOCKED
    ) next
), taken AS (
    UPDATE swget_data.frontier f SET lease = chosen.id FROM chosen WHERE f.ctid = chosen.ctid
    RETURNING f.lease, f.key
)
INSERT INTO swget_data.leases (id, navigation, open, expires_at, host, documents)
SELECT lease, @navigation, count(*), clock_timestamp() + @life::interval, '', array_agg(key) FROM taken GROUP BY lease
RETURNING id, host, open

-- name: ClaimLease
-- Gives a lease to the first worker that asks, and returns its units: each with this navigation's
-- record of it if there is one, else with the latest that another navigation could lend.
WITH claimed AS (
    UPDATE swget_data.leases SET worker = @worker, expires_at = clock_timestamp() + @life::interval
    WHERE id = @lease AND worker IS NULL
    RETURNING host, documents, host = '' OR host = ANY (@sources::text[]) AS own
)
SELECT claimed.host, claimed.own OR coalesce(d.navigation = @navigation, false),
       swget_data.all_visits(@navigation, leased.key, f.visits), {document}
FROM claimed, unnest(claimed.documents) WITH ORDINALITY AS leased (key, place)
CROSS JOIN LATERAL (
    SELECT url, visits, lease FROM swget_data.frontier WHERE navigation = @navigation AND key = leased.key LIMIT 1
) f
LEFT JOIN LATERAL (
    (SELECT * FROM swget_data.documents WHERE (claimed.own OR @paged) AND key = leased.key AND navigation = @navigation)
    UNION ALL
    (SELECT * FROM swget_data.documents
     WHERE NOT claimed.own AND url = f.url AND (key = leased.key) IS TRUE AND outcome = 'ok' AND variant = @variant
     ORDER BY fetched_at DESC LIMIT 1)
    LIMIT 1
) d ON true
WHERE f.lease = @lease
ORDER BY leased.place

-- name: Unseen
SELECT wanted.place, {document}
FROM unnest(@keys::uuid[], @urls::text[]) WITH ORDINALITY AS wanted (key, url, place)
LEFT JOIN LATERAL (
    SELECT * FROM swget_data.documents
    WHERE url = wanted.url AND (key = wanted.key) IS TRUE AND outcome = 'ok' AND variant = @variant ORDER BY fetched_at DESC LIMIT 1
) d ON true
WHERE NOT EXISTS (SELECT FROM swget_data.documents WHERE navigation = @navigation AND key = wanted.key OFFSET 0)
  AND NOT EXISTS (SELECT FROM swget_data.frontier WHERE navigation = @navigation AND key = wanted.key OFFSET 0)

-- name: RenewLeases
-- A locked lease is being committed to or taken back. It is not waited for, and counts as held.
WITH renewed AS (
    UPDATE swget_data.leases SET expires_at = clock_timestamp() + @life::interval
    WHERE id = ANY (ARRAY(SELECT id FROM swget_data.leases WHERE id = ANY (@leases) FOR NO KEY UPDATE SKIP LOCKED))
)
SELECT id FROM swget_data.leases WHERE id = ANY (@leases)

-- name: ReleaseExpired
-- No lease could be renewed while Postgres was down, so after a restart the workers get time to do that.
WITH gone AS (
    DELETE FROM swget_data.leases
    WHERE navigation = @navigation AND expires_at < clock_timestamp() AND pg_postmaster_start_time() < now() - interval '3 s'
    RETURNING id, documents
)
SELECT swget_data.release(@navigation, id, documents) FROM gone

-- name: ReleaseLease
WITH gone AS (DELETE FROM swget_data.leases WHERE id = @lease RETURNING id, documents)
SELECT swget_data.release(@navigation, id, documents) FROM gone

-- name: DeclineLease
WITH gone AS (DELETE FROM swget_data.leases WHERE id = @lease AND worker IS NULL RETURNING id, documents)
SELECT swget_data.release(@navigation, id, documents) FROM gone

-- name: ReleaseNavigation
WITH gone AS (DELETE FROM swget_data.leases WHERE navigation = @navigation RETURNING id, documents)
SELECT swget_data.release(@navigation, id, documents) FROM gone

-- name: CloseLeases
-- Counts finished documents off their leases, and drops the leases that have none left.
WITH finished AS (SELECT * FROM unnest(@leases::bigint[], @counts::integer[]) AS finished (id, documents)),
closed AS (
    DELETE FROM swget_data.leases l USING finished WHERE l.id = finished.id AND l.open <= finished.documents
)
UPDATE swget_data.leases l SET open = l.open - finished.documents, expires_at = clock_timestamp() + @life::interval
FROM finished WHERE l.id = finished.id AND l.open > finished.documents
