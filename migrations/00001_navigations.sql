-- +goose Up

-- Conventions of these tables:
--  * A "key" is the first half of a SHA-256, since Postgres cannot index a long IRI or literal.
--  * A term is a text and a type. The type is '' for an IRI, '_' for a blank node (whose text starts
--    with "_:"), '"' for a plain string, '@tag' for a tagged one, and '^IRI' for any other datatype.
--  * Text cannot hold NUL, so NUL is written as U+FFFF '0', and U+FFFF as U+FFFF '1'.
--  * There are no foreign keys on the large tables: checking them would cost more than the inserts.

-- Names this database in NATS subjects and Temporal task queues, so that several can share those servers.
CREATE TABLE swget_data.installation (name text NOT NULL);
INSERT INTO swget_data.installation VALUES (left(gen_random_uuid()::text, 8));

-- Every commit of a navigation locks its row. That numbers results in commit order, keeps budgets
-- exact, and rules out deadlocks between inserts of pairs.
CREATE TABLE swget_data.navigations (
    number          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id              text NOT NULL UNIQUE,
    expression      text NOT NULL,
    route           text NOT NULL,
    secrets         text NOT NULL,
    schedule        text,
    -- Part of every idempotency key, so that no other navigation, in any database, has the same.
    salt            uuid NOT NULL DEFAULT gen_random_uuid(),
    -- Navigations of one variant see the same Web, and may reuse each other's descriptions.
    variant         uuid NOT NULL,
    -- Rises with every new workflow. The activities of an older one end when they see that.
    epoch           integer NOT NULL DEFAULT 1,
    status          text NOT NULL DEFAULT 'running'
                    CHECK (status IN ('running', 'paused', 'stopped', 'complete', 'cancelled', 'failed')),
    stop_reason     text NOT NULL DEFAULT '',
    max_documents   bigint NOT NULL,
    max_results     bigint NOT NULL,
    max_bytes       bigint NOT NULL,
    timeout         interval NOT NULL,
    per_host        integer NOT NULL,
    started_at      timestamptz NOT NULL DEFAULT now(),
    finished_at     timestamptz,
    -- The last sign of life from the workflow.
    ticked_at       timestamptz NOT NULL DEFAULT now(),
    elapsed         interval NOT NULL DEFAULT '0',
    test_time       interval NOT NULL DEFAULT '0',
    action_time     interval NOT NULL DEFAULT '0',
    commits         bigint NOT NULL DEFAULT 0,
    results         bigint NOT NULL DEFAULT 0,
    pairs           bigint NOT NULL DEFAULT 0,
    to_dereference  bigint NOT NULL DEFAULT 0,
    to_ask          bigint NOT NULL DEFAULT 0,
    documents       bigint NOT NULL DEFAULT 0,
    failed          bigint NOT NULL DEFAULT 0,
    skipped         bigint NOT NULL DEFAULT 0,
    triples         bigint NOT NULL DEFAULT 0,
    bytes           bigint NOT NULL DEFAULT 0,
    warnings        bigint NOT NULL DEFAULT 0,
    tests_timed_out bigint NOT NULL DEFAULT 0,
    actions         bigint NOT NULL DEFAULT 0,
    actions_pending bigint NOT NULL DEFAULT 0,
    actions_failed  bigint NOT NULL DEFAULT 0,
    seed_read       boolean NOT NULL DEFAULT false,
    seed_failure    text NOT NULL DEFAULT ''
) WITH (fillfactor = 20);

-- The visited set. Rows are never updated: a pair is pending while the frontier holds it.
CREATE TABLE swget_data.pairs (
    navigation integer NOT NULL,
    state      integer NOT NULL,
    key        uuid NOT NULL,
    node       text NOT NULL,
    type       text NOT NULL,
    PRIMARY KEY (navigation, key, state)
);

-- One row for each document that has pairs waiting, so that one fetch serves them all.
CREATE TABLE swget_data.frontier (
    navigation integer NOT NULL,
    priority   integer NOT NULL,
    position   bigint NOT NULL,
    lease      bigint,
    key        uuid NOT NULL,
    -- Empty once the document is stored: such rows are for Ask, the others for Dereference.
    host       text COLLATE "C" NOT NULL,
    url        text NOT NULL,
    -- A line of JSON for each pair. Pairs that arrive during the fetch are appended.
    visits     text NOT NULL,
    PRIMARY KEY (navigation, key)
) WITH (autovacuum_vacuum_scale_factor = 0.05, autovacuum_vacuum_threshold = 2000,
        autovacuum_vacuum_cost_delay = 0, vacuum_truncate = false);
CREATE INDEX frontier_unleased ON swget_data.frontier (navigation, host, priority, position) WHERE lease IS NULL;

CREATE SEQUENCE swget_data.lease_ids;
CREATE TABLE swget_data.leases (
    id         bigint PRIMARY KEY,
    navigation integer NOT NULL,
    open       integer NOT NULL,
    expires_at timestamptz NOT NULL,
    host       text COLLATE "C" NOT NULL,
    worker     text,
    documents  uuid[] NOT NULL
) WITH (fillfactor = 50, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 500,
        vacuum_truncate = false);
CREATE INDEX ON swget_data.leases (navigation);

-- Puts a lease's unfinished documents back in the frontier.
-- +goose StatementBegin
CREATE FUNCTION swget_data.release(of_navigation integer, id bigint, documents uuid[]) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    UPDATE swget_data.frontier SET lease = NULL
    WHERE navigation = of_navigation AND key = ANY (documents) AND lease = id;
END;
-- +goose StatementEnd

CREATE TABLE swget_data.results (
    navigation integer NOT NULL,
    position   bigint NOT NULL,
    key        uuid NOT NULL,
    node       text NOT NULL,
    type       text NOT NULL,
    PRIMARY KEY (navigation, key)
);
-- An expression, so that the planner never takes this index for a look-up by key.
CREATE INDEX results_in_order ON swget_data.results ((navigation + 0), position);

-- A description is stored once, whichever navigations found it.
CREATE TABLE swget_data.descriptions (
    id     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    digest uuid NOT NULL UNIQUE
);

-- Triples are packed up to 160 to a row, which compresses to less than their Turtle. A block is UTF-8, and
-- begins with its header: the names of its predicates and types, each followed by U+FFFF ','. A triple
-- is a predicate's number in the header, an object and its type's number, with U+FFFF ',' between them and
-- U+FFFF ';' after. Arrays would be plainer, but take Postgres several times as long to receive.
CREATE TABLE swget_data.blocks (
    description bigint NOT NULL,
    block       integer NOT NULL,
    -- The header's length in bytes.
    header      integer NOT NULL,
    triples     bytea NOT NULL,
    PRIMARY KEY (description, block)
);
ALTER TABLE swget_data.blocks ALTER triples SET STORAGE MAIN;

-- Which bytes of a block, counted from 0 after its header, are about which subject.
CREATE TABLE swget_data.subjects (
    description bigint NOT NULL,
    block       integer NOT NULL,
    start       integer NOT NULL,
    length      integer NOT NULL,
    subject     text COLLATE "C" NOT NULL
);
CREATE INDEX ON swget_data.subjects (description);
CREATE INDEX ON swget_data.subjects (subject);

-- The subjects too long for a B-tree. A hash index for all would be slow on one that is in many documents.
CREATE TABLE swget_data.long_subjects () INHERITS (swget_data.subjects);
CREATE INDEX ON swget_data.long_subjects (description);
CREATE INDEX ON swget_data.long_subjects USING hash (subject);

-- One row for each URL asked for. Each hop of a redirect has its own.
CREATE TABLE swget_data.documents (
    navigation    integer NOT NULL,
    triples       integer,
    description   bigint,
    bytes         bigint NOT NULL,
    fetched_at    timestamptz NOT NULL,
    fresh_until   timestamptz,
    key           uuid NOT NULL,
    http_status   smallint,
    -- A node's own URL, as against one that only a redirect led to.
    direct        boolean NOT NULL,
    see_other     boolean NOT NULL,
    reused        boolean NOT NULL,
    url           text NOT NULL,
    outcome       text NOT NULL,
    location      text,
    location_key  uuid,
    cause         text,
    error         text,
    syntax        text,
    warnings      text,
    etag          text,
    last_modified text,
    PRIMARY KEY (navigation, key)
);
CREATE INDEX ON swget_data.documents (description);
CREATE INDEX ON swget_data.documents USING hash (url);

-- The latest description of a URL that a navigation may reuse or revalidate.
-- +goose StatementBegin
CREATE FUNCTION swget_data.lend(to_navigation integer, of_url text) RETURNS SETOF swget_data.documents
LANGUAGE sql STABLE AS $$
    SELECT * FROM swget_data.documents earlier
    WHERE url = of_url AND outcome = 'ok'
      AND (SELECT variant FROM swget_data.navigations WHERE number = earlier.navigation)
        = (SELECT variant FROM swget_data.navigations WHERE number = to_navigation)
    ORDER BY fetched_at DESC LIMIT 1
$$;
-- +goose StatementEnd

-- The transitions taken, packed in arrays. An empty predicate is a passed test or an action.
CREATE TABLE swget_data.edges (
    navigation  integer NOT NULL,
    documents   text[] NOT NULL,
    from_nodes  text[] NOT NULL,
    from_states integer[] NOT NULL,
    stand_ins   text[] NOT NULL,
    predicates  text[] NOT NULL,
    inverse     boolean[] NOT NULL,
    to_nodes    text[] NOT NULL,
    to_types    text[] NOT NULL,
    to_states   integer[] NOT NULL
);
CREATE INDEX ON swget_data.edges (navigation);

-- +goose StatementBegin
DO $$
DECLARE
    packed record;
BEGIN
    FOR packed IN
        SELECT attrelid::regclass AS relation, attname FROM pg_attribute
        WHERE attrelid IN ('swget_data.blocks'::regclass, 'swget_data.edges'::regclass) AND attlen = -1
    LOOP
        -- Statistics on these cost more than storing them, and no query would use them.
        EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS 0', packed.relation, packed.attname);
        BEGIN
            EXECUTE format('ALTER TABLE %s ALTER %I SET COMPRESSION lz4', packed.relation, packed.attname);
        EXCEPTION WHEN feature_not_supported THEN
            NULL; -- A server built without lz4 keeps its slower default.
        END;
    END LOOP;
END $$;
-- +goose StatementEnd

CREATE TABLE swget_data.notes (
    navigation integer NOT NULL,
    -- -1 where the note holds in every state.
    state      integer NOT NULL,
    key        uuid NOT NULL,
    -- The node's own document, and the one that it was handled in: they differ after a redirect.
    documents  uuid[] NOT NULL,
    kind       text NOT NULL,
    host       text NOT NULL,
    node       text NOT NULL,
    detail     text NOT NULL,
    PRIMARY KEY (navigation, key, kind, state)
);

CREATE TABLE swget_data.actions (
    id              bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    navigation      integer NOT NULL REFERENCES swget_data.navigations,
    -- The action's place in the automaton.
    index           integer NOT NULL,
    position        bigint NOT NULL,
    idempotency_key uuid NOT NULL UNIQUE,
    fired_at        timestamptz NOT NULL DEFAULT now(),
    attempts        integer NOT NULL DEFAULT 0,
    -- The attempts made before the last --retry-failed, which the cap no longer counts.
    forgiven        integer NOT NULL DEFAULT 0,
    status          text NOT NULL CHECK (status IN ('pending', 'succeeded', 'failed', 'skipped')),
    action          text NOT NULL,
    node            text NOT NULL,
    type            text NOT NULL,
    rows            jsonb NOT NULL,
    UNIQUE (navigation, position)
);

CREATE TABLE swget_data.action_attempts (
    action_id   bigint NOT NULL REFERENCES swget_data.actions ON DELETE CASCADE,
    attempt     integer NOT NULL,
    started_at  timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz,
    worker      text NOT NULL,
    outcome     text CHECK (outcome IN ('succeeded', 'failed', 'unknown')),
    detail      text,
    PRIMARY KEY (action_id, attempt)
);

-- +goose StatementBegin
CREATE FUNCTION swget_data.refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'attempt % of action % has finished, and cannot be changed', OLD.attempt, OLD.action_id;
END $$;
-- +goose StatementEnd
CREATE TRIGGER finished_is_final BEFORE UPDATE ON swget_data.action_attempts
    FOR EACH ROW WHEN (OLD.finished_at IS NOT NULL) EXECUTE FUNCTION swget_data.refuse_rewrite();

-- The next two say only who is doing what just now, so a crash may empty them.
CREATE UNLOGGED TABLE swget_data.workers (
    name     text PRIMARY KEY,
    -- A standing worker serves every navigation; the others serve the one that their command runs.
    standing boolean NOT NULL,
    seen_at  timestamptz NOT NULL
) WITH (fillfactor = 20);

-- One worker at a time sends requests to a host, which is how limits hold across all of them.
CREATE UNLOGGED TABLE swget_data.turns (
    host       text COLLATE "C" PRIMARY KEY,
    worker     text,
    expires_at timestamptz NOT NULL,
    not_before timestamptz NOT NULL,
    waiting    text[] NOT NULL DEFAULT '{}'
) WITH (fillfactor = 50);

-- ANALYZE runs again and again while a table grows, and by default sorts 30,000 values of every column.
-- A tenth of that is enough for these tables.
-- +goose StatementBegin
DO $$
DECLARE
    sampled record;
BEGIN
    FOR sampled IN
        SELECT attrelid::regclass AS relation, attname FROM pg_attribute JOIN pg_class ON oid = attrelid
        WHERE relnamespace = 'swget_data'::regnamespace AND relkind = 'r' AND relname <> 'migrations'
          AND attnum > 0 AND attstattarget IS DISTINCT FROM 0
    LOOP
        EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS 10', sampled.relation, sampled.attname);
    END LOOP;
END $$;
-- +goose StatementEnd

-- Rows of these tables are only ever added, so a vacuum has nothing to free, and statistics hold
-- until a table has doubled.
-- +goose StatementBegin
DO $$
DECLARE
    growing text;
BEGIN
    FOREACH growing IN ARRAY '{pairs,results,descriptions,blocks,subjects,documents,edges}'::text[] LOOP
        EXECUTE format('ALTER TABLE swget_data.%I SET (autovacuum_vacuum_insert_threshold = 1000000,
                        autovacuum_analyze_scale_factor = 1)', growing);
    END LOOP;
END $$;
-- +goose StatementEnd
ALTER INDEX swget_data.results_in_order ALTER 1 SET STATISTICS 10;
