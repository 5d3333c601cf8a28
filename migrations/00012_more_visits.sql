-- +goose Up

-- Each visit that is appended to a frontier row writes the whole row again. So once a row is full, those of each
-- later commit get a row here.
CREATE TABLE swget_data.more_visits (
    navigation integer NOT NULL,
    position   bigint NOT NULL,
    key        uuid NOT NULL,
    visits     text NOT NULL,
    PRIMARY KEY (navigation, key, position)
);

CREATE FUNCTION swget_data.is_full(visits text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN octet_length(visits) >= 1000;

-- It runs with its owner's rights, as a view does, so that a reader needs none on the tables.
CREATE FUNCTION swget_data.later_visits(of_navigation integer, of_key uuid) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER
RETURN (SELECT coalesce(string_agg(visits, '' ORDER BY position), '') FROM swget_data.more_visits
        WHERE navigation = of_navigation AND key = of_key);

-- All the visits of a frontier row, in the order of their arrival.
CREATE FUNCTION swget_data.all_visits(navigation integer, key uuid, visits text) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN swget_data.is_full(visits) THEN visits || swget_data.later_visits(navigation, key) ELSE visits END;

CREATE OR REPLACE VIEW swget.pairs AS
SELECT n.id AS navigation, p.node, p.state,
       CASE
           WHEN waiting.node IS NOT NULL THEN 'pending'
           ELSE coalesce((
               SELECT min(CASE note.kind WHEN 'timed-out' THEN 'timed-out' ELSE 'skipped' END)
               FROM swget_data.notes note
               WHERE (note.navigation, note.key) = (p.navigation, p.key)
                 AND note.state IN (-1, p.state) AND note.kind <> 'stand-in'
           ), 'done')
       END AS status,
       swget_data.kind(p.type) AS kind, swget_data.datatype(p.type) AS datatype,
       swget_data.language(p.type) AS language, swget_data.direction(p.type) AS direction
FROM swget_data.navigations n
JOIN swget_data.pairs p ON p.navigation = n.number
LEFT JOIN (
    SELECT DISTINCT f.navigation, visit::json ->> 'n' AS node, (visit::json ->> 's')::integer AS state,
           coalesce(visit::json ->> 't', '') AS type
    FROM swget_data.frontier f,
         string_to_table(rtrim(swget_data.all_visits(f.navigation, f.key, f.visits), E'\n'), E'\n') AS visit
) waiting ON (waiting.navigation, waiting.node, waiting.state, waiting.type) = (p.navigation, p.node, p.state, p.type);
