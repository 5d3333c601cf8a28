-- name: InsertDelegated
-- Returns how many documents are new that no row of documents counts.
WITH inserted AS (
    INSERT INTO swget_data.delegated (navigation, key, host, url)
    SELECT $1, unnest($2::uuid[]), unnest($3::text[]), unnest($4::text[])
    ON CONFLICT DO NOTHING
    RETURNING key
)
SELECT count(*) FROM inserted
WHERE key <> ALL ($5::uuid[])
  AND NOT EXISTS (SELECT FROM swget_data.documents d WHERE d.navigation = $1 AND d.key = inserted.key OFFSET 0)

-- name: SeeEngine
INSERT INTO swget_data.engines AS e (navigation, host, delegated_to, lost, epoch)
VALUES ($1, $2, coalesce($3::text[], '{}'), $4, $5)
ON CONFLICT (navigation, host) DO UPDATE
    SET lost = excluded.lost, epoch = excluded.epoch,
        delegated_to = ARRAY(SELECT DISTINCT unnest(e.delegated_to || excluded.delegated_to) ORDER BY 1)
    WHERE e.epoch <= excluded.epoch

-- name: HasEngines
SELECT EXISTS (SELECT FROM swget_data.engines WHERE navigation = $1)

-- name: Engines
-- An engine's states are those of the pairs that the frontier still holds for its host.
SELECT e.epoch, e.host, e.delegated_to, e.lost, coalesce(d.documents, 0), waiting.states
FROM swget_data.engines e
LEFT JOIN (
    SELECT host, count(*) AS documents FROM swget_data.delegated WHERE navigation = @navigation GROUP BY host
) d USING (host)
LEFT JOIN (
    SELECT f.host, array_agg(DISTINCT (visit::json ->> 's')::integer) AS states
    FROM swget_data.frontier f, string_to_table(rtrim(f.visits, E'\n'), E'\n') AS visit
    WHERE f.navigation = @navigation AND f.host IN (SELECT host FROM swget_data.engines WHERE navigation = @navigation)
    GROUP BY f.host
) waiting USING (host)
WHERE e.navigation = @navigation
ORDER BY e.host
