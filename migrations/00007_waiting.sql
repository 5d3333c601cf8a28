-- +goose Up

-- What a navigation knows of a host: one of its documents to probe it with, and any trouble that it has.
CREATE TABLE swget_data.hosts (
    navigation integer NOT NULL,
    status     integer NOT NULL DEFAULT 0,
    changed    timestamptz NOT NULL,
    since      timestamptz,
    -- The frontier keeps the documents of a host that is waiting or unreachable until this time.
    until      timestamptz,
    solid      boolean NOT NULL,
    answered   boolean NOT NULL DEFAULT false,
    asked      boolean NOT NULL DEFAULT false,
    whole      boolean NOT NULL DEFAULT false,
    -- As in the frontier.
    host       text COLLATE "C" NOT NULL,
    state      text NOT NULL DEFAULT '' CHECK (state IN ('', 'waiting', 'unreachable', 'dead')),
    probe      text NOT NULL,
    cause      text NOT NULL DEFAULT '',
    error      text NOT NULL DEFAULT '',
    PRIMARY KEY (navigation, host)
);
CREATE INDEX ON swget_data.hosts (host, changed);
CREATE INDEX hosts_waited_for ON swget_data.hosts (navigation) WHERE state IN ('waiting', 'unreachable');

-- A host that is reached by https is now named with its port, since it may be down while http answers.
UPDATE swget_data.frontier SET lease = NULL WHERE lease IS NOT NULL;
DELETE FROM swget_data.leases;
UPDATE swget_data.frontier SET host = host || ':443' WHERE url ILIKE 'https:%' AND host NOT IN ('', '?') AND host !~ ':[0-9]+$';

INSERT INTO swget_data.hosts (navigation, host, probe, solid, changed)
SELECT DISTINCT ON (d.navigation, named.host) d.navigation, named.host, d.url, d.outcome = 'ok', d.fetched_at
FROM swget_data.navigations n
JOIN swget_data.documents d ON d.navigation = n.number AND d.outcome IN ('ok', 'redirect')
CROSS JOIN LATERAL lower(substring(d.url FROM '^[^:]+://(?:[^/?#]*@)?([^/?#]{1,255})')) AS name
CROSS JOIN LATERAL (SELECT name || CASE WHEN d.url ILIKE 'https:%' AND name !~ ':[0-9]+$' THEN ':443' ELSE '' END) AS named (host)
WHERE n.status IN ('running', 'paused', 'stopped', 'failed') AND name IS NOT NULL
ORDER BY d.navigation, named.host, d.outcome;

ALTER TABLE swget_data.navigations
    ADD lost bigint NOT NULL DEFAULT 0,
    -- The workflow sleeps until then, and gives no sign of life.
    ADD rests_until timestamptz NOT NULL DEFAULT '-infinity';

ALTER TABLE swget_data.documents
    -- The settings that the document was read under. A copy without them is never lent: its navigation's
    -- may have changed since.
    ADD variant uuid,
    ADD lost boolean,
    -- The dataset or endpoint that describes the node in url, and the incoming triples that were read of it.
    ADD source text,
    ADD incoming text;
DROP FUNCTION swget_data.lend;

-- Null unless a literal is among the nodes: a dataset has triples that lead to one.
ALTER TABLE swget_data.edges ADD from_types text[];

-- No attempt at a firing begins before this time.
ALTER TABLE swget_data.actions ADD due_at timestamptz;

CREATE OR REPLACE VIEW swget.navigations AS
SELECT id, expression, status, schedule, started_at, finished_at, nullif(stop_reason, '') AS stop_reason,
       least(results, nullif(max_results, 0)) AS results, pairs, documents, failed, skipped, triples, bytes,
       actions, elapsed, lost
FROM swget_data.navigations;
COMMENT ON COLUMN swget.navigations.lost IS 'The failed documents that are no dead links, and make the answer incomplete';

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
       swget_data.language(p.type) AS language
FROM swget_data.navigations n
JOIN swget_data.pairs p ON p.navigation = n.number
LEFT JOIN (
    SELECT DISTINCT f.navigation, visit::json ->> 'n' AS node, (visit::json ->> 's')::integer AS state,
           coalesce(visit::json ->> 't', '') AS type
    FROM swget_data.frontier f, string_to_table(rtrim(f.visits, E'\n'), E'\n') AS visit
) waiting ON (waiting.navigation, waiting.node, waiting.state, waiting.type) = (p.navigation, p.node, p.state, p.type);

CREATE OR REPLACE VIEW swget.documents AS
SELECT n.id AS navigation, d.url,
       CASE WHEN d.location IS NULL THEN d.url
            ELSE (SELECT last.url FROM swget_data.destination(d.navigation, d.key) last) END AS final_url,
       d.http_status::integer, d.outcome, d.error, d.triples, d.bytes, d.fetched_at,
       d.cause, d.location, d.syntax, string_to_array(d.warnings, E'\n') AS warnings, s.stand_ins, d.reused,
       d.source, coalesce(d.lost, false) AS lost
FROM swget_data.navigations n
JOIN swget_data.documents d ON d.navigation = n.number
LEFT JOIN (
    SELECT note.navigation, document, jsonb_object_agg(note.node, note.detail) AS stand_ins
    FROM swget_data.notes note, unnest(note.documents) AS document
    WHERE note.kind = 'stand-in'
    GROUP BY note.navigation, document
) s ON (s.navigation, s.document) = (d.navigation, d.key);
COMMENT ON COLUMN swget.documents.source IS 'The dataset or endpoint that describes the node in url; null for the Web';
COMMENT ON COLUMN swget.documents.lost IS 'The failure is no dead link, and makes the answer incomplete';

CREATE OR REPLACE VIEW swget.actions AS
SELECT a.id, n.id AS navigation, a.action, a.node, a.rows, a.status, a.idempotency_key::text,
       a.fired_at, a.attempts, CASE WHEN a.status = 'pending' THEN a.due_at END AS due_at
FROM swget_data.navigations n
JOIN swget_data.actions a ON a.navigation = n.number;
COMMENT ON COLUMN swget.actions.due_at IS 'When a pending firing that has failed is tried again';

CREATE VIEW swget.waits AS
SELECT n.id AS navigation, regexp_replace(h.host, ':443$', '') AS host, h.cause, h.error, h.since, h.until,
       h.state = 'unreachable' AS unreachable
FROM swget_data.navigations n
JOIN swget_data.hosts h ON h.navigation = n.number
WHERE h.state IN ('waiting', 'unreachable') AND n.status <> 'cancelled';
COMMENT ON VIEW swget.waits IS 'The hosts whose documents wait in the frontier.';
COMMENT ON COLUMN swget.waits.until IS 'When the host is next tried';
COMMENT ON COLUMN swget.waits.unreachable IS 'Patience with it has run out';
