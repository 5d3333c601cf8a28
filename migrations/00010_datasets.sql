-- +goose Up

-- The version of each dataset that a navigation sees.
CREATE TABLE swget_data.datasets (
    navigation integer NOT NULL,
    -- The last epoch in which a worker loaded it.
    loaded_in  integer,
    triples    bigint NOT NULL DEFAULT 0,
    key        uuid NOT NULL,
    location   text NOT NULL,
    version    text NOT NULL DEFAULT '',
    loading    text NOT NULL DEFAULT '',
    warnings   text[] NOT NULL DEFAULT '{}',
    PRIMARY KEY (navigation, key)
);

-- The workers that cannot reach a navigation's datasets, and are given none of its batches in that epoch.
CREATE TABLE swget_data.unable (
    navigation integer NOT NULL,
    epoch      integer NOT NULL,
    worker     text NOT NULL,
    PRIMARY KEY (navigation, epoch, worker)
);

CREATE VIEW swget.datasets AS
SELECT n.id AS navigation, d.location, nullif(d.version, '') AS version, d.loaded_in IS NOT NULL AS loaded, d.triples, d.warnings
FROM swget_data.navigations n
JOIN swget_data.datasets d ON d.navigation = n.number;
COMMENT ON VIEW swget.datasets IS 'The datasets of each navigation.';
COMMENT ON COLUMN swget.datasets.version IS 'The same for two navigations that saw the same content there';
COMMENT ON COLUMN swget.datasets.triples IS 'The statements that were read, repeats included';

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
