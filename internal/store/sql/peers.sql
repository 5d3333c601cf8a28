-- name: InsertDelegated
-- Returns the documents that are new, and that no row of documents counts.
WITH inserted AS (
    INSERT INTO swget_data.delegated (navigation, key, host, url)
    SELECT @navigation, unnest(@keys::uuid[]), unnest(@hosts::text[]), unnest(@urls::text[])
    ON CONFLICT DO NOTHING
    RETURNING key
)
SELECT key FROM inserted
WHERE NOT EXISTS (SELECT FROM swget_data.documents d WHERE d.navigation = @navigation AND d.key = inserted.key OFFSET 0)

-- name: SeeEngine
INSERT INTO swget_data.engines AS e (navigation, host, delegated_to, lost, epoch)
VALUES (@navigation, @host, coalesce(@delegated_to::text[], '{}'), @lost, @epoch)
ON CONFLICT (navigation, host) DO UPDATE
    SET lost = excluded.lost, epoch = excluded.epoch,
        delegated_to = ARRAY(SELECT DISTINCT unnest(e.delegated_to || excluded.delegated_to) ORDER BY 1)
    WHERE e.epoch <= excluded.epoch

-- name: HasEngines
SELECT EXISTS (SELECT FROM swget_data.engines WHERE navigation = @navigation)

-- name: Engines
-- An engine's states are those of the pairs that the frontier still holds for its host.
SELECT e.epoch, e.host, e.delegated_to, e.lost, coalesce(d.documents, 0), waiting.states
FROM swget_data.engines e
LEFT JOIN (
    SELECT host, count(*) AS documents FROM swget_data.delegated WHERE navigation = @navigation GROUP BY host
) d USING (host)
LEFT JOIN (
    SELECT regexp_replace(f.host, ':443$', '') AS host, array_agg(DISTINCT (visit::json ->> 's')::integer) AS states
    FROM swget_data.frontier f, string_to_table(rtrim(swget_data.all_visits(f.navigation, f.key, f.visits), E'\n'), E'\n') AS visit
    WHERE f.navigation = @navigation 
      AND regexp_replace(f.host, ':443$', '') IN (SELECT host FROM swget_data.engines WHERE navigation = @navigation)
    GROUP BY 1
) waiting USING (host)
WHERE e.navigation = @navigation
ORDER BY e.host
