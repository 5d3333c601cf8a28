-- +goose Up
CREATE SCHEMA swget;
COMMENT ON SCHEMA swget IS 'The public views. The tables under them, in swget_data, may change.';

CREATE FUNCTION swget_data.kind(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE type WHEN '' THEN 'iri' WHEN '_' THEN 'blank' ELSE 'literal' END;

CREATE FUNCTION swget_data.datatype(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE left(type, 1)
    WHEN '"' THEN 'http://www.w3.org/2001/XMLSchema#string'
    WHEN '@' THEN 'http://www.w3.org/1999/02/22-rdf-syntax-ns#langString'
    WHEN '^' THEN substr(type, 2)
END;

CREATE FUNCTION swget_data.language(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE left(type, 1) WHEN '@' THEN substr(type, 2) END;

CREATE VIEW swget.navigations AS
SELECT id, expression, status, schedule, started_at, finished_at, nullif(stop_reason, '') AS stop_reason,
       least(results, nullif(max_results, 0)) AS results, pairs, documents, failed, skipped, triples, bytes,
       actions, elapsed
FROM swget_data.navigations;
COMMENT ON VIEW swget.navigations IS 'One row for each navigation, with its counts so far.';
COMMENT ON COLUMN swget.navigations.status IS 'running, paused, stopped (by a budget), complete, cancelled or failed';
COMMENT ON COLUMN swget.navigations.elapsed IS 'Time spent running, pauses left out';

CREATE VIEW swget.pairs AS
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
    SELECT DISTINCT f.navigation, visit::json ->> 'n' AS node, (visit::json ->> 's')::integer AS state
    FROM swget_data.frontier f, string_to_table(rtrim(f.visits, E'\n'), E'\n') AS visit
) waiting ON (waiting.navigation, waiting.node, waiting.state, '') = (p.navigation, p.node, p.state, p.type);
COMMENT ON VIEW swget.pairs IS 'Every (node, automaton state) pair that a navigation reached.';
COMMENT ON COLUMN swget.pairs.status IS 'pending, done, skipped or timed-out; swget.notes says why';

CREATE VIEW swget.results AS
SELECT n.id AS navigation, r.node, swget_data.kind(r.type) AS kind,
       swget_data.datatype(r.type) AS datatype, swget_data.language(r.type) AS language, r.position
FROM swget_data.navigations n
JOIN swget_data.results r ON r.navigation + 0 = n.number
WHERE n.max_results = 0 OR r.position <= n.max_results;
COMMENT ON VIEW swget.results IS 'The nodes that the expression reaches, each once.';
COMMENT ON COLUMN swget.results.kind IS 'iri, blank or literal';
COMMENT ON COLUMN swget.results.position IS 'Counts from 1 in commit order, without gaps: safe to tail';

-- The last document of the chain of redirects that starts at a document. It runs with its owner's rights,
-- as a view does, so that a reader needs none on the tables.
-- +goose StatementBegin
CREATE FUNCTION swget_data.destination(of_navigation integer, start uuid)
RETURNS TABLE (url text, description bigint) LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER
BEGIN ATOMIC
    WITH RECURSIVE chain AS (
        SELECT d.url, d.location, d.location_key, d.description, 0 AS hops
        FROM swget_data.documents d WHERE d.key = start AND d.navigation = of_navigation
        UNION ALL
        SELECT d.url, d.location, d.location_key, d.description, chain.hops + 1
        FROM chain JOIN swget_data.documents d ON d.key = chain.location_key AND d.navigation = of_navigation
        WHERE chain.hops < 10
    )
    SELECT coalesce(split_part(chain.location, '#', 1), chain.url), chain.description
    FROM chain ORDER BY chain.hops DESC LIMIT 1;
END;
-- +goose StatementEnd

CREATE VIEW swget.documents AS
SELECT n.id AS navigation, d.url,
       CASE WHEN d.location IS NULL THEN d.url
            ELSE (SELECT last.url FROM swget_data.destination(d.navigation, d.key) last) END AS final_url,
       d.http_status::integer, d.outcome, d.error, d.triples, d.bytes, d.fetched_at,
       d.cause, d.location, d.syntax, string_to_array(d.warnings, E'\n') AS warnings, s.stand_ins, d.reused
FROM swget_data.navigations n
JOIN swget_data.documents d ON d.navigation = n.number
LEFT JOIN (
    SELECT note.navigation, document, jsonb_object_agg(note.node, note.detail) AS stand_ins
    FROM swget_data.notes note, unnest(note.documents) AS document
    WHERE note.kind = 'stand-in'
    GROUP BY note.navigation, document
) s ON (s.navigation, s.document) = (d.navigation, d.key);
COMMENT ON VIEW swget.documents IS 'One row for each URL dereferenced. Each hop of a redirect has its own.';
COMMENT ON COLUMN swget.documents.final_url IS 'Where redirects end: the document in swget.triples';
COMMENT ON COLUMN swget.documents.outcome IS 'ok, redirect, failed or skipped';
COMMENT ON COLUMN swget.documents.cause IS 'A short form of the error, for grouping';
COMMENT ON COLUMN swget.documents.stand_ins IS 'For each node that the document is silent on, the IRI that stood in for it';
COMMENT ON COLUMN swget.documents.reused IS 'The description is an earlier navigation''s, still fresh or confirmed by a 304';

-- +goose StatementBegin
CREATE FUNCTION swget_data.unpack(triples bytea, header integer, start integer, length integer)
RETURNS TABLE (predicate text, object text, type text) LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT names[split_part(triple, U&'\FFFF,', 1)::integer], split_part(triple, U&'\FFFF,', 2),
           names[split_part(triple, U&'\FFFF,', 3)::integer]
    FROM (
        -- The last four bytes end the last triple.
        SELECT names, unnest(string_to_array(convert_from(substr(triples, header + start + 1, length - 4), 'UTF8'), U&'\FFFF;'))
        -- OFFSET 0 has the header split once, not for each triple.
        FROM (SELECT string_to_array(convert_from(substr(triples, 1, header), 'UTF8'), U&'\FFFF,') OFFSET 0) AS split (names)
    ) AS packed (names, triple);
END;
-- +goose StatementEnd

CREATE VIEW swget.triples AS
SELECT n.id AS navigation, d.url AS document, s.subject, t.predicate, t.object,
       swget_data.kind(t.type) AS object_kind, swget_data.datatype(t.type) AS datatype,
       swget_data.language(t.type) AS language
FROM swget_data.navigations n
JOIN swget_data.documents d ON d.navigation = n.number
JOIN swget_data.subjects s ON s.description = d.description
JOIN swget_data.blocks b ON (b.description, b.block) = (s.description, s.block)
CROSS JOIN LATERAL swget_data.unpack(b.triples, b.header, s.start, s.length) t;
COMMENT ON VIEW swget.triples IS 'Every triple of every description. Look-ups by document or by subject use an index.';
COMMENT ON COLUMN swget.triples.object_kind IS 'iri, blank or literal';

CREATE VIEW swget_data.transitions AS
SELECT e.navigation, t.*
FROM swget_data.edges e
CROSS JOIN LATERAL (
    SELECT unnest(e.documents) AS document, unnest(e.from_nodes) AS from_node,
           unnest(e.from_states) AS from_state, unnest(e.stand_ins) AS stand_in,
           unnest(e.predicates) AS predicate, unnest(e.inverse) AS inverse, unnest(e.to_nodes) AS to_node,
           unnest(e.to_types) AS to_type, unnest(e.to_states) AS to_state
) t;

CREATE VIEW swget.edges AS
SELECT n.id AS navigation,
       CASE WHEN t.inverse THEN t.to_node ELSE here.node END AS subject,
       t.predicate,
       CASE WHEN t.inverse THEN here.node ELSE t.to_node END AS object,
       t.document, t.from_state, t.to_state, t.inverse,
       CASE WHEN NOT t.inverse THEN swget_data.kind(t.to_type)
            WHEN starts_with(here.node, '_:') THEN 'blank' ELSE 'iri' END AS object_kind,
       swget_data.datatype(t.to_type) AS datatype, swget_data.language(t.to_type) AS language
FROM swget_data.navigations n
JOIN swget_data.transitions t ON t.navigation = n.number
CROSS JOIN LATERAL (SELECT coalesce(nullif(t.stand_in, ''), t.from_node) AS node) here
WHERE t.predicate <> '';
COMMENT ON VIEW swget.edges IS 'The triples that a step followed, as their document has them: the visited fragment.';
COMMENT ON COLUMN swget.edges.inverse IS 'The step went from the object to the subject';

CREATE VIEW swget.notes AS
SELECT n.id AS navigation, note.node, nullif(note.state, -1) AS state, note.kind, note.detail
FROM swget_data.navigations n
JOIN swget_data.notes note ON note.navigation = n.number;
COMMENT ON VIEW swget.notes IS 'The nodes that a flag excluded, whose test ran out of time, or that a twin stood in for.';
COMMENT ON COLUMN swget.notes.kind IS 'domains, max-der-triples, timed-out or stand-in';

CREATE VIEW swget.actions AS
SELECT a.id, n.id AS navigation, a.action, a.node, a.rows, a.status, a.idempotency_key::text,
       a.fired_at, a.attempts
FROM swget_data.navigations n
JOIN swget_data.actions a ON a.navigation = n.number;
COMMENT ON VIEW swget.actions IS 'One row for each firing: an action on a node.';
COMMENT ON COLUMN swget.actions.rows IS 'The rows of the SELECT, with terms as in SPARQL''s JSON results';
COMMENT ON COLUMN swget.actions.status IS 'pending, succeeded, failed, or skipped (by --dry-run or cancel)';

CREATE VIEW swget.action_attempts AS
SELECT action_id, attempt, worker, started_at, finished_at, outcome, detail
FROM swget_data.action_attempts;
COMMENT ON VIEW swget.action_attempts IS 'Every try of a firing, written before its effect and never changed once finished.';
COMMENT ON COLUMN swget.action_attempts.outcome IS 'succeeded, failed, unknown (the worker was lost), or null while it runs';
