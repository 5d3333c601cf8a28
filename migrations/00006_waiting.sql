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
