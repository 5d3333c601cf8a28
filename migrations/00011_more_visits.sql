-- +goose Up

-- Each visit that is appended to a frontier row writes the whole row again. So once a row is full, those of each
-- later commit get a row here.
CREATE TABLE swget_data.more_visits (
    navigation integer NOT NULL,
    position   bigint NOT NULL,
    key        uuid NOT NULL,
    visits     text NOT NULL,
    PRIMARY KEY (navigation, key, position)
);

CREATE FUNCTION swget_data.is_full(visits text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN octet_length(visits) >= 1000;

-- It runs with its owner's rights, as a view does, so that a reader needs none on the tables.
CREATE FUNCTION swget_data.later_visits(of_navigation integer, of_key uuid) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE SECURITY DEFINER
RETURN (SELECT coalesce(string_agg(visits, '' ORDER BY position), '') FROM swget_data.more_visits
        WHERE navigation = of_navigation AND key = of_key);

-- All the visits of a frontier row, in the order of their arrival.
CREATE FUNCTION swget_data.all_visits(navigation integer, key uuid, visits text) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN CASE WHEN swget_data.is_full(visits) THEN visits || swget_data.later_visits(navigation, key) ELSE visits END;
