-- name: NodeKey
-- What keyOf gives for a term: TYPE and TEXT stand for its columns.
encode(substr(sha256(convert_to(TYPE, 'UTF8') || '\xff'::bytea || convert_to(TEXT, 'UTF8') || '\xff'::bytea), 1, 16), 'hex')::uuid

-- name: TuneSnapshot
SET LOCAL jit = off; SET LOCAL work_mem = '32MB'

-- name: CreateMoves
-- The packed edges have no index, so a search works on a copy of them.
CREATE TEMPORARY TABLE moves (
    source uuid, target uuid, from_state integer, to_state integer, inverse boolean,
    predicate text, from_node text, from_type text, stand_in text, to_node text, to_type text, document text
) ON COMMIT DROP;
-- The pairs that a search has come to, each with the move that led there.
CREATE TEMPORARY TABLE reached (
    key uuid, state integer, round integer, depth integer, move tid, PRIMARY KEY (key, state)
) ON COMMIT DROP;
CREATE INDEX ON reached (round);
CREATE TEMPORARY TABLE seeds (key uuid PRIMARY KEY) ON COMMIT DROP

-- name: FillMoves
INSERT INTO moves
SELECT {from_type; from_node},
       {to_type; to_node},
       from_state, to_state, inverse, predicate, from_node, from_type, stand_in, to_node, to_type, document
FROM swget_data.transitions WHERE navigation = @navigation

-- name: FillSeeds
INSERT INTO seeds SELECT DISTINCT unnest(@keys::uuid[])

-- name: IndexTargets
CREATE INDEX moves_by_target ON moves (target, to_state)

-- name: IndexSources
CREATE INDEX ON moves (source, from_state)

-- name: PreferIndexes
-- A search may take a thousand rounds, and none of them may scan a table.
SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off

-- name: AllowScans
SET LOCAL enable_seqscan = on; SET LOCAL enable_bitmapscan = on

-- name: StartAtResults
-- A pair in a final state is no result by that alone: a flag or --max-results may have left its node out.
INSERT INTO reached
SELECT r.key, final.state, 0, 0 FROM swget_data.results r, unnest(@finals::integer[]) AS final (state)
WHERE r.navigation = @navigation AND r.position <= @shown

-- name: StartAtNode
INSERT INTO reached SELECT @key::uuid, unnest(@states::integer[]), 0, 0

-- name: StartAtSeeds
INSERT INTO reached SELECT key, @start::integer, 0, 0 FROM seeds

-- name: SpreadBackwards
-- Goes on from the rounds @first to @last: by tests and actions if @stay is set, else by triples.
INSERT INTO reached
SELECT m.source, m.from_state, @last::integer + 1, @depth::integer, m.ctid
FROM reached r, LATERAL (
    SELECT ctid, source, from_state FROM moves
    WHERE target = r.key AND to_state = r.state AND (predicate = '') = @stay OFFSET 0
) m
WHERE r.round BETWEEN @first AND @last
ON CONFLICT DO NOTHING

-- name: SpreadForwards
INSERT INTO reached
SELECT m.target, m.to_state, @last::integer + 1, @depth::integer, m.ctid
FROM reached r, LATERAL (
    SELECT ctid, target, to_state FROM moves
    WHERE source = r.key AND from_state = r.state AND (predicate = '') = @stay OFFSET 0
) m
WHERE r.round BETWEEN @first AND @last
ON CONFLICT DO NOTHING

-- name: KeepSuccessful
ANALYZE moves, reached;
DROP INDEX moves_by_target;
DELETE FROM moves m WHERE NOT EXISTS (SELECT FROM reached r WHERE r.key = m.target AND r.state = m.to_state);
TRUNCATE reached

-- name: SeedReached
SELECT r.key FROM reached r
WHERE r.round BETWEEN @first AND @last AND r.state + 0 = @start AND EXISTS (SELECT FROM seeds s WHERE s.key = r.key OFFSET 0)
ORDER BY r.round, r.key LIMIT 1

-- name: PathFromSeed
WITH RECURSIVE path AS (
    SELECT 0 AS place, m.* FROM moves m WHERE m.ctid = (SELECT move FROM reached WHERE key = @seed AND state = @start)
    UNION ALL
    SELECT path.place + 1, m.*
    FROM path, LATERAL (
        SELECT * FROM moves WHERE ctid = (SELECT move FROM reached WHERE key = path.target AND state = path.to_state) OFFSET 0
    ) m
)
SELECT from_node, from_type, from_state, stand_in, predicate, inverse, to_node, to_type, to_state, document FROM path ORDER BY place

-- name: MovesReached
-- This and the next two are sources of moves.
SELECT r.depth, m.*
FROM reached r, LATERAL (SELECT * FROM moves WHERE source = r.key AND from_state = r.state OFFSET 0) m

-- name: MovesKept
SELECT 0 AS depth, * FROM moves

-- name: MovesStored
SELECT 0 AS depth, * FROM swget_data.transitions WHERE navigation = @navigation

-- name: TriplesOfMoves
-- The triples that the moves named "source" followed, as their documents have them.
SELECT source.*, CASE WHEN inverse THEN to_node ELSE here.node END AS subject,
       CASE WHEN inverse THEN here.node ELSE to_node END AS object,
       CASE WHEN inverse THEN from_type ELSE to_type END AS type
FROM source, LATERAL (SELECT coalesce(nullif(stand_in, ''), from_node) AS node) here
WHERE predicate NOT IN ('', '#')

-- name: TriplesDescribed
SELECT '' AS document, s.subject, t.*
FROM (SELECT DISTINCT description FROM swget_data.documents WHERE navigation = @navigation) d
JOIN swget_data.blocks b ON b.description = d.description
JOIN swget_data.subjects s ON (s.description, s.block) = (b.description, b.block)
CROSS JOIN LATERAL swget_data.unpack(b.layout, b.triples, b.header, s.start, s.length) t

-- name: DistinctTriples
-- This and the next three read "triples".
SELECT DISTINCT CASE WHEN @by_document THEN document ELSE '' END COLLATE "C",
       subject COLLATE "C", predicate COLLATE "C", object COLLATE "C", type COLLATE "C"
FROM triples ORDER BY 1, 2, 3, 4, 5

-- name: DistinctNodes
SELECT n.node, n.type, r.key IS NOT NULL
FROM (
    SELECT DISTINCT node COLLATE "C", ends.type COLLATE "C"
    FROM triples, LATERAL (
        VALUES (subject, CASE WHEN starts_with(subject, '_:') THEN '_' ELSE '' END), (object, triples.type)
    ) AS ends (node, type)
) n
LEFT JOIN swget_data.results r ON r.navigation = @navigation AND r.position <= @shown AND r.key = {n.type; n.node}
ORDER BY 1, 2

-- name: PageOfMoves
-- The first move along each triple. With @node, only those that have it at either end.
SELECT from_node, from_type, from_state, stand_in, predicate, inverse, to_node, to_type, to_state, document
FROM (
    SELECT DISTINCT ON (subject COLLATE "C", predicate COLLATE "C", object COLLATE "C", type COLLATE "C") *
    FROM triples
    WHERE @node::text IS NULL OR (to_node, to_type) = (@node, @type)
       OR (from_node, from_type) = (@node, @type) OR @type = '' AND @node <> '' AND @node = stand_in
    ORDER BY subject COLLATE "C", predicate COLLATE "C", object COLLATE "C", type COLLATE "C",
             depth, from_state, to_state, inverse, from_node COLLATE "C", document COLLATE "C"
) first
ORDER BY depth, subject COLLATE "C", predicate COLLATE "C", object COLLATE "C", type COLLATE "C"
OFFSET @offset LIMIT @limit

-- name: ResultPositions
SELECT key, position FROM swget_data.results WHERE navigation = @navigation AND key = ANY (@keys)

-- name: StatesOfNode
SELECT state FROM swget_data.pairs WHERE navigation = @navigation AND key = @key ORDER BY state

-- name: NotesOfNode
SELECT state, kind, detail FROM swget_data.notes WHERE navigation = @navigation AND key = @key ORDER BY kind, state

-- name: WaysOut
SELECT from_state, to_state, predicate = '', count(*) FROM moves WHERE source = @key GROUP BY 1, 2, 3

-- name: WaitingVisits
SELECT coalesce((SELECT swget_data.all_visits(navigation, key, visits) FROM swget_data.frontier WHERE navigation = @navigation AND key = @key), '')
