-- +goose Up

ALTER TABLE swget_data.navigations
    ADD baseline integer,
    -- How far a harvest has come, as navigation.Stage numbers it, and the status that it has once it is published.
    ADD stage smallint NOT NULL DEFAULT 0,
    ADD outcome text NOT NULL DEFAULT '',
    ADD held boolean NOT NULL DEFAULT false,
    -- It has become current. The last such run of a schedule that is not pruned still is.
    ADD accepted boolean NOT NULL DEFAULT false,
    ADD changes jsonb,
    ADD stale bigint NOT NULL DEFAULT 0;
UPDATE swget_data.navigations
SET accepted = status = 'complete', stage = CASE WHEN status IN ('running', 'paused') THEN 1 ELSE 5 END
WHERE schedule IS NOT NULL;
UPDATE swget_data.navigations n
SET baseline = (SELECT max(number) FROM swget_data.navigations WHERE schedule = n.schedule AND accepted AND number < n.number)
WHERE schedule IS NOT NULL;
CREATE INDEX accepted_runs ON swget_data.navigations (schedule, number) WHERE accepted;

-- When a run last became current with nothing missing. That outlasts the run's pruning.
ALTER TABLE swget_data.schedules ADD succeeded_at timestamptz;
UPDATE swget_data.schedules s
SET succeeded_at = (SELECT max(finished_at) FROM swget_data.navigations
                    WHERE schedule = s.name AND accepted AND lost + tests_timed_out + actions_failed = 0);

ALTER TABLE swget_data.documents
    -- Set if the document failed and has its baseline's description or redirect: when that was last read.
    ADD confirmed_at timestamptz,
    -- The first description that said the same under other blank node labels. It may have been pruned.
    ADD same_as bigint;

-- An index below 0 marks an action that is a harvest's own: a mirror request or a notice.
ALTER TABLE swget_data.actions
    -- The two halves of engine.Gist, once --only-changed has needed them.
    ADD subject uuid,
    ADD whole uuid,
    ADD reason text;
CREATE INDEX ON swget_data.actions (subject, navigation) WHERE subject IS NOT NULL;
CREATE INDEX own_actions_pending ON swget_data.actions (navigation) WHERE index < 0 AND status = 'pending';

CREATE TABLE swget_data.changes (
    navigation integer NOT NULL,
    kind       text NOT NULL,
    change     text NOT NULL,
    node       text NOT NULL,
    type       text NOT NULL
);
CREATE INDEX ON swget_data.changes (navigation);

-- The graphs that a schedule has written to a mirror, or may have.
CREATE TABLE swget_data.mirrored (
    -- The keys of the mirror's URL without its login, and of the graph's name.
    mirror   uuid NOT NULL,
    key      uuid NOT NULL,
    -- As in swget_data.graphs. Null while it is unknown what came of a request.
    version  bigint,
    schedule text NOT NULL,
    url      text NOT NULL,
    PRIMARY KEY (mirror, key, schedule)
);

CREATE FUNCTION swget_data.graph_key(url text) RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
RETURN encode(substr(sha256(convert_to(url, 'UTF8')), 1, 16), 'hex')::uuid;

-- What a navigation has under each name. Two descriptions say the same if they have one version. A source has
-- nothing on a node that it is silent on, and tells of its blank nodes under their owners. With --web-fallback
-- a name may have two descriptions, and then the Web's counts.
CREATE VIEW swget_data.graphs AS
SELECT DISTINCT ON (navigation, url) navigation, url, description, coalesce(same_as, description) AS version
FROM swget_data.documents
WHERE description IS NOT NULL AND (source IS NULL OR triples > 0 AND left(url, 1) NOT IN ('_', '"', '<'))
ORDER BY navigation, url, source NULLS FIRST;

CREATE VIEW swget_data.current_runs AS
SELECT s.name AS schedule, run.*
FROM swget_data.schedules s
CROSS JOIN LATERAL (
    SELECT number, id FROM swget_data.navigations WHERE schedule = s.name AND accepted ORDER BY number DESC LIMIT 1
) run;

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

CREATE OR REPLACE VIEW swget.navigations AS
SELECT id, expression, status, schedule, started_at, finished_at, nullif(stop_reason, '') AS stop_reason,
       least(results, nullif(max_results, 0)) AS results, pairs, documents, failed, skipped, triples, bytes,
       actions, elapsed, lost, stale, held,
       (SELECT b.id FROM swget_data.navigations b WHERE b.number = n.baseline) AS baseline
FROM swget_data.navigations n;
COMMENT ON COLUMN swget.navigations.stale IS 'The failed documents for which the baseline''s description stands in';
COMMENT ON COLUMN swget.navigations.held IS 'It removes more results than its schedule allows, and has not been accepted';

CREATE OR REPLACE VIEW swget.schedules AS
SELECT s.name, s.cron, s.timezone, s.paused, s.expression, s.created_at,
       last.id AS last_navigation, last.status AS last_status, last.started_at AS last_started_at,
       (SELECT id FROM swget_data.current_runs WHERE schedule = s.name) AS current_navigation, s.succeeded_at
FROM swget_data.schedules s
LEFT JOIN LATERAL (
    SELECT id, status, started_at FROM swget_data.navigations WHERE schedule = s.name ORDER BY number DESC LIMIT 1
) last ON true;
COMMENT ON COLUMN swget.schedules.succeeded_at IS 'When a run last became current with nothing missing';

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
COMMENT ON COLUMN swget.documents.stale IS 'It failed, and the baseline''s description stands in';
COMMENT ON COLUMN swget.documents.confirmed_at IS 'When a stale description was last read from its server';

CREATE OR REPLACE VIEW swget.actions AS
SELECT a.id, n.id AS navigation, a.action, a.node, a.rows, a.status, a.idempotency_key::text,
       a.fired_at, a.attempts, CASE WHEN a.status = 'pending' THEN a.due_at END AS due_at, a.reason
FROM swget_data.navigations n
JOIN swget_data.actions a ON a.navigation = n.number;
COMMENT ON COLUMN swget.actions.status IS 'pending, succeeded, failed, or skipped (in a dry run, as unchanged, or by cancel)';
COMMENT ON COLUMN swget.actions.reason IS '''unchanged'' for a firing that was skipped as it is the same as for the baseline';
