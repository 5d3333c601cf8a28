-- name: LeaseDereferences
-- Leases one batch for each host that has room in its window. $1 navigation, $2 the host after which
-- to start, $3 how many hosts, $4 and $5 the known hosts and their windows, $6 the window of the rest,
-- $7 how many documents may be out in all, $8 the time to live.
WITH RECURSIVE hosts (host) AS (
    -- Skips along the index, one probe a host, and only as far as the LIMIT below asks.
    SELECT $2::text COLLATE "C"
    UNION ALL
    SELECT (SELECT f.host FROM swget_data.frontier f
            WHERE f.navigation = $1 AND f.lease IS NULL AND f.host > hosts.host
            ORDER BY f.host LIMIT 1)
    FROM hosts WHERE hosts.host IS NOT NULL
), busy AS MATERIALIZED (
    SELECT host, sum(open) AS open FROM swget_data.leases WHERE navigation = $1 AND host <> '' GROUP BY host
), roomy AS MATERIALIZED (
    SELECT h.host, w.size - w.open AS room, nextval('swget_data.lease_ids') AS lease
    FROM hosts h, LATERAL (
        SELECT coalesce(($5::integer[])[array_position($4::text[], h.host)], $6) AS size,
               coalesce((SELECT open FROM busy WHERE busy.host = h.host), 0) AS open
    ) w
    -- Waiting until half the window is free keeps batches large.
    WHERE h.host > $2::text AND w.open <= w.size / 2
    LIMIT $3
), chosen AS MATERIALIZED (
    SELECT next.ctid, roomy.lease
    FROM roomy, LATERAL (
        SELECT f.ctid, f.priority, f.position FROM swget_data.frontier f
        WHERE f.navigation = $1 AND f.lease IS NULL AND f.host = roomy.host
        ORDER BY f.priority, f.position LIMIT roomy.room
        FOR NO KEY UPDATE SKIP LOCKED
    ) next
    ORDER BY next.priority, next.position
    LIMIT greatest($7::bigint - (SELECT coalesce(sum(open), 0) FROM busy), 0)
), taken AS (
    UPDATE swget_data.frontier f SET lease = chosen.lease FROM chosen WHERE f.ctid = chosen.ctid
    RETURNING f.lease, f.host, f.key, f.priority, f.position
)
INSERT INTO swget_data.leases (id, navigation, open, expires_at, host, documents)
SELECT lease, $1, count(*), clock_timestamp() + $8::interval, host, array_agg(key ORDER BY priority, position)
FROM taken GROUP BY lease, host
RETURNING id, host, open

-- name: LastLeasedHost
SELECT CASE WHEN count(*) >= $2 THEN (array_agg(host ORDER BY id DESC))[1] ELSE '' END
FROM swget_data.leases WHERE navigation = $1 AND host <> ''

-- name: LeaseAsks
-- Leases one batch of stored documents. $1 navigation, $2 its size, $3 how many batches may be out,
-- $4 the time to live.
WITH lease AS MATERIALIZED (
    SELECT nextval('swget_data.lease_ids') AS id
    WHERE (SELECT count(*) FROM swget_data.leases WHERE navigation = $1 AND host = '') < $3
), chosen AS MATERIALIZED (
    SELECT next.ctid, lease.id
    FROM lease, LATERAL (
        SELECT f.ctid FROM swget_data.frontier f
        WHERE f.navigation = $1 AND f.lease IS NULL AND f.host = ''
        ORDER BY f.priority, f.position LIMIT $2
        FOR NO KEY UPDATE SKIP LOCKED
    ) next
), taken AS (
    UPDATE swget_data.frontier f SET lease = chosen.id FROM chosen WHERE f.ctid = chosen.ctid
    RETURNING f.lease, f.key
)
INSERT INTO swget_data.leases (id, navigation, open, expires_at, host, documents)
SELECT lease, $1, count(*), clock_timestamp() + $4::interval, '', array_agg(key) FROM taken GROUP BY lease
RETURNING id, host, open

-- name: ClaimLease
-- Gives a lease to the first worker that asks, and returns its documents: each with this navigation's
-- record of it if there is one, else with the latest that another navigation could lend.
WITH claimed AS (
    UPDATE swget_data.leases SET worker = $2, expires_at = clock_timestamp() + $3::interval
    WHERE id = $1 AND worker IS NULL
    RETURNING navigation, host, documents
)
SELECT f.url, f.visits, d.*
FROM claimed, unnest(claimed.documents) WITH ORDINALITY AS leased (key, place)
CROSS JOIN LATERAL (
    SELECT url, visits, lease FROM swget_data.frontier WHERE navigation = claimed.navigation AND key = leased.key LIMIT 1
) f
LEFT JOIN LATERAL (
    (SELECT outcome, http_status, location, see_other, error, syntax, warnings, etag, last_modified,
            fresh_until, fetched_at, triples, description
     FROM swget_data.documents WHERE claimed.host = '' AND key = leased.key AND navigation = claimed.navigation)
    UNION ALL
    (SELECT outcome, http_status, location, see_other, error, syntax, warnings, etag, last_modified,
            fresh_until, fetched_at, triples, description
     FROM swget_data.lend(claimed.navigation, f.url) WHERE claimed.host <> '')
) d ON true
WHERE f.lease = $1
ORDER BY leased.place

-- name: RenewLeases
-- A locked lease is being committed to or taken back. It is not waited for, and counts as held.
WITH renewed AS (
    UPDATE swget_data.leases SET expires_at = clock_timestamp() + $2::interval
    WHERE id = ANY (ARRAY(SELECT id FROM swget_data.leases WHERE id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED))
)
SELECT id FROM swget_data.leases WHERE id = ANY ($1)

-- name: ReleaseExpired
-- No lease could be renewed while Postgres was down, so after a restart the workers get time to do that.
WITH gone AS (
    DELETE FROM swget_data.leases
    WHERE navigation = $1 AND expires_at < clock_timestamp() AND pg_postmaster_start_time() < now() - interval '3 s'
    RETURNING id, documents
)
SELECT swget_data.release($1, id, documents) FROM gone

-- name: ReleaseLease
WITH gone AS (DELETE FROM swget_data.leases WHERE id = $2 RETURNING id, documents)
SELECT swget_data.release($1, id, documents) FROM gone

-- name: ReleaseNavigation
WITH gone AS (DELETE FROM swget_data.leases WHERE navigation = $1 RETURNING id, documents)
SELECT swget_data.release($1, id, documents) FROM gone

-- name: CloseLeases
-- Counts finished documents off their leases, and drops the leases that have none left.
WITH finished AS (SELECT * FROM unnest($1::bigint[], $2::integer[]) AS finished (id, documents)),
closed AS (
    DELETE FROM swget_data.leases l USING finished WHERE l.id = finished.id AND l.open <= finished.documents
)
UPDATE swget_data.leases l SET open = l.open - finished.documents, expires_at = clock_timestamp() + $3::interval
FROM finished WHERE l.id = finished.id AND l.open > finished.documents

-- name: Unseen
SELECT wanted.url, d.*
FROM unnest($2::uuid[], $3::text[]) AS wanted (key, url)
LEFT JOIN LATERAL (
    SELECT outcome, http_status, location, see_other, error, syntax, warnings, etag, last_modified,
           fresh_until, fetched_at, triples, description
    FROM swget_data.lend($1, wanted.url)
) d ON true
WHERE NOT EXISTS (SELECT FROM swget_data.documents WHERE navigation = $1 AND key = wanted.key OFFSET 0)
  AND NOT EXISTS (SELECT FROM swget_data.frontier WHERE navigation = $1 AND key = wanted.key OFFSET 0)
