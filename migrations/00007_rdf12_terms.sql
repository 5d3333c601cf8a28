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
