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
