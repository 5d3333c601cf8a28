-- +goose Up

-- A move by the step <#> is stored with the predicate '#', and follows no triple.
CREATE OR REPLACE VIEW swget.edges AS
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
WHERE t.predicate NOT IN ('', '#');
