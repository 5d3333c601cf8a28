-- +goose Up

-- The terms of RDF 1.2. A triple term has the type '(', and its text is as in N-Triples. A base direction
-- is the end of a tag: '@ar--rtl'.
CREATE FUNCTION swget_data.direction(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN type LIKE '@_%--ltr' OR type LIKE '@_%--rtl' THEN right(type, 3) END;

CREATE OR REPLACE FUNCTION swget_data.kind(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE type WHEN '' THEN 'iri' WHEN '_' THEN 'blank' WHEN '(' THEN 'triple' ELSE 'literal' END;

CREATE OR REPLACE FUNCTION swget_data.datatype(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE left(type, 1)
    WHEN '"' THEN 'http://www.w3.org/2001/XMLSchema#string'
    WHEN '@' THEN CASE WHEN swget_data.direction(type) IS NULL
        THEN 'http://www.w3.org/1999/02/22-rdf-syntax-ns#langString'
        ELSE 'http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString' END
    WHEN '^' THEN substr(type, 2)
END;

CREATE OR REPLACE FUNCTION swget_data.language(type text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE left(type, 1)
    WHEN '@' THEN CASE WHEN swget_data.direction(type) IS NULL THEN substr(type, 2) ELSE left(substr(type, 2), -5) END
END;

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
    FROM swget_data.frontier f, string_to_table(rtrim(f.visits, E'\n'), E'\n') AS visit
) waiting ON (waiting.navigation, waiting.node, waiting.state, waiting.type) = (p.navigation, p.node, p.state, p.type);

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
CROSS JOIN LATERAL swget_data.unpack(b.triples, b.header, s.start, s.length) t;
COMMENT ON COLUMN swget.triples.object_kind IS 'iri, blank, literal or triple';

CREATE OR REPLACE VIEW swget.edges AS
SELECT n.id AS navigation,
       CASE WHEN t.inverse THEN t.to_node ELSE here.node END AS subject,
       t.predicate,
       CASE WHEN t.inverse THEN here.node ELSE t.to_node END AS object,
       t.document, t.from_state, t.to_state, t.inverse,
       CASE WHEN NOT t.inverse THEN swget_data.kind(t.to_type)
            WHEN starts_with(here.node, '_:') THEN 'blank' ELSE 'iri' END AS object_kind,
       swget_data.datatype(t.to_type) AS datatype, swget_data.language(t.to_type) AS language,
       swget_data.direction(t.to_type) AS direction
FROM swget_data.navigations n
JOIN swget_data.transitions t ON t.navigation = n.number
CROSS JOIN LATERAL (SELECT coalesce(nullif(t.stand_in, ''), t.from_node) AS node) here
WHERE t.predicate NOT IN ('', '#');
