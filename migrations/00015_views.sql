-- +goose Up

-- The views over the tables as the files before this one leave them. Columns are only ever added, at the end.

-- In a dataset an inverse step may start at a literal.
CREATE OR REPLACE VIEW swget_data.transitions AS
SELECT e.navigation, t.document, t.from_node, t.from_state, t.stand_in, t.predicate, t.inverse, t.to_node, t.to_type, t.to_state,
       coalesce(t.from_type, CASE WHEN t.predicate = '' THEN t.to_type WHEN starts_with(t.from_node, '_:') THEN '_' ELSE '' END) AS from_type
FROM swget_data.edges e
CROSS JOIN LATERAL (
    SELECT unnest(e.documents) AS document, unnest(e.from_nodes) AS from_node, unnest(e.from_types) AS from_type,
           unnest(e.from_states) AS from_state, unnest(e.stand_ins) AS stand_in,
           unnest(e.predicates) AS predicate, unnest(e.inverse) AS inverse, unnest(e.to_nodes) AS to_node,
           unnest(e.to_types) AS to_type, unnest(e.to_states) AS to_state
) t;

-- A move by the step <#> is stored with the predicate '#', and follows no triple.
CREATE OR REPLACE VIEW swget.edges AS
SELECT n.id AS navigation,
       CASE WHEN t.inverse THEN t.to_node ELSE here.node END AS subject,
       t.predicate,
       CASE WHEN t.inverse THEN here.node ELSE t.to_node END AS object,
       t.document, t.from_state, t.to_state, t.inverse, swget_data.kind(here.object_type) AS object_kind,
       swget_data.datatype(here.object_type) AS datatype, swget_data.language(here.object_type) AS language,
       swget_data.direction(here.object_type) AS direction
FROM swget_data.navigations n
JOIN swget_data.transitions t ON t.navigation = n.number
CROSS JOIN LATERAL (
    SELECT coalesce(nullif(t.stand_in, ''), t.from_node) AS node, CASE WHEN t.inverse THEN t.from_type ELSE t.to_type END AS object_type
) here
WHERE t.predicate NOT IN ('', '#');

CREATE OR REPLACE VIEW swget.navigations AS
SELECT id, expression, status, schedule, started_at, finished_at, nullif(stop_reason, '') AS stop_reason,
       least(results, nullif(max_results, 0)) AS results, pairs, documents, failed, skipped, triples, bytes,
       actions, elapsed, lost, stale, held,
       (SELECT b.id FROM swget_data.navigations b WHERE b.number = n.baseline) AS baseline
FROM swget_data.navigations n;
COMMENT ON COLUMN swget.navigations.lost IS 'The failed documents that are no dead links, and make the answer incomplete';
COMMENT ON COLUMN swget.navigations.stale IS 'The failed documents for which the baseline''s description stands in';
COMMENT ON COLUMN swget.navigations.held IS 'It removes more results than its schedule allows, and has not been accepted';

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

CREATE OR REPLACE VIEW swget.documents AS
SELECT n.id AS navigation, d.url,
       CASE WHEN d.location IS NULL THEN d.url
            ELSE (SELECT last.url FROM swget_data.destination(d.navigation, d.key) last) END AS final_url,
       d.http_status::integer, d.outcome, d.error, d.triples, d.bytes, d.fetched_at,
       d.cause, d.location, d.syntax, string_to_array(d.warnings, E'\n') AS warnings, s.stand_ins, d.reused,
       d.source, coalesce(d.lost, false) AS lost, d.confirmed_at IS NOT NULL AS stale, d.confirmed_at
FROM swget_data.navigations n
JOIN swget_data.documents d ON d.navigation = n.number
LEFT JOIN (
    SELECT note.navigation, document, jsonb_object_agg(note.node, note.detail) AS stand_ins
    FROM swget_data.notes note, unnest(note.documents) AS document
    WHERE note.kind = 'stand-in'
    GROUP BY note.navigation, document
) s ON (s.navigation, s.document) = (d.navigation, d.key);
COMMENT ON COLUMN swget.documents.source IS
    'The dataset or endpoint that describes the node in url; ''page'' for a page of a dataset; null for the Web';
COMMENT ON COLUMN swget.documents.lost IS 'The failure is no dead link, and makes the answer incomplete';
COMMENT ON COLUMN swget.documents.stale IS 'It failed, and the baseline''s description stands in';
COMMENT ON COLUMN swget.documents.confirmed_at IS 'When a stale description was last read from its server';

CREATE OR REPLACE VIEW swget.actions AS
SELECT a.id, n.id AS navigation, a.action, a.node, a.rows, a.status, a.idempotency_key::text,
       a.fired_at, a.attempts, CASE WHEN a.status = 'pending' THEN a.due_at END AS due_at, a.reason
FROM swget_data.navigations n
JOIN swget_data.actions a ON a.navigation = n.number;
COMMENT ON COLUMN swget.actions.due_at IS 'When a pending firing that has failed is tried again';
COMMENT ON COLUMN swget.actions.status IS 'pending, succeeded, failed, or skipped (in a dry run, as unchanged, or by cancel)';
COMMENT ON COLUMN swget.actions.reason IS '''unchanged'' for a firing that was skipped as it is the same as for the baseline';

CREATE VIEW swget.waits AS
SELECT n.id AS navigation, regexp_replace(h.host, ':443$', '') AS host, h.cause, h.error, h.since, h.until,
       h.state = 'unreachable' AS unreachable
FROM swget_data.navigations n
JOIN swget_data.hosts h ON h.navigation = n.number
WHERE h.state IN ('waiting', 'unreachable') AND n.status <> 'cancelled';
COMMENT ON VIEW swget.waits IS 'The hosts whose documents wait in the frontier.';
COMMENT ON COLUMN swget.waits.until IS 'When the host is next tried';
COMMENT ON COLUMN swget.waits.unreachable IS 'Patience with it has run out';

CREATE OR REPLACE VIEW swget.results AS
SELECT n.id AS navigation, r.node, swget_data.kind(r.type) AS kind,
       swget_data.datatype(r.type) AS datatype, swget_data.language(r.type) AS language, r.position,
       swget_data.direction(r.type) AS direction
FROM swget_data.navigations n
JOIN swget_data.results r ON r.navigation + 0 = n.number
WHERE n.max_results = 0 OR r.position <= n.max_results;
COMMENT ON COLUMN swget.results.kind IS 'iri, blank, literal or triple';
COMMENT ON COLUMN swget.results.direction IS 'A literal''s base direction, if it has one: ltr or rtl';

CREATE OR REPLACE VIEW swget.triples AS
SELECT n.id AS navigation, d.url AS document, s.subject, t.predicate, t.object,
       swget_data.kind(t.type) AS object_kind, swget_data.datatype(t.type) AS datatype,
       swget_data.language(t.type) AS language, swget_data.direction(t.type) AS direction
FROM swget_data.navigations n
JOIN swget_data.documents d ON d.navigation = n.number
JOIN swget_data.subjects s ON s.description = d.description
JOIN swget_data.blocks b ON (b.description, b.block) = (s.description, s.block)
CROSS JOIN LATERAL swget_data.unpack(b.layout, b.triples, b.header, s.start, s.length) t;
COMMENT ON COLUMN swget.triples.object_kind IS 'iri, blank, literal or triple';

CREATE VIEW swget.datasets AS
SELECT n.id AS navigation, d.location, nullif(d.version, '') AS version, d.loaded_in IS NOT NULL AS loaded, d.triples, d.warnings
FROM swget_data.navigations n
JOIN swget_data.datasets d ON d.navigation = n.number;
COMMENT ON VIEW swget.datasets IS 'The datasets of each navigation.';
COMMENT ON COLUMN swget.datasets.version IS 'The same for two navigations that saw the same content there';
COMMENT ON COLUMN swget.datasets.triples IS 'The statements that were read, repeats included';

-- OFFSET 0 has the run found first, so that no plan depends on how many runs there are.
CREATE VIEW swget.current_results AS
SELECT c.schedule, r.*
FROM swget_data.current_runs c
CROSS JOIN LATERAL (SELECT * FROM swget.results WHERE navigation = c.id OFFSET 0) r;
COMMENT ON VIEW swget.current_results IS 'The results of each schedule''s current run.';

CREATE VIEW swget.current_triples AS
SELECT c.schedule, t.*
FROM swget_data.current_runs c
JOIN swget.triples t ON t.navigation = c.id;
COMMENT ON VIEW swget.current_triples IS 'The triples of each schedule''s current run, stale ones included.';

CREATE VIEW swget.changes AS
SELECT n.schedule, n.id AS navigation, c.kind, c.change, c.node, swget_data.kind(c.type) AS node_kind,
       swget_data.datatype(c.type) AS datatype, swget_data.language(c.type) AS language, swget_data.direction(c.type) AS direction
FROM swget_data.navigations n
JOIN swget_data.changes c ON c.navigation = n.number;
COMMENT ON VIEW swget.changes IS 'What each run that navigated to its end added, changed or removed against its baseline.';
COMMENT ON COLUMN swget.changes.kind IS 'result or document';
COMMENT ON COLUMN swget.changes.change IS 'added, changed or removed';

CREATE OR REPLACE VIEW swget.schedules AS
SELECT s.name, s.cron, s.timezone, s.paused, s.expression, s.created_at,
       last.id AS last_navigation, last.status AS last_status, last.started_at AS last_started_at,
       (SELECT id FROM swget_data.current_runs WHERE schedule = s.name) AS current_navigation, s.succeeded_at
FROM swget_data.schedules s
LEFT JOIN LATERAL (
    SELECT id, status, started_at FROM swget_data.navigations WHERE schedule = s.name ORDER BY number DESC LIMIT 1
) last ON true;
COMMENT ON COLUMN swget.schedules.succeeded_at IS 'When a run last became current with nothing missing';
