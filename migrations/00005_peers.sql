-- +goose Up

-- The hosts of a navigation that a Dswget peer has answered for.
CREATE TABLE swget_data.engines (
    navigation   integer NOT NULL,
    -- The navigation's epoch when the peer was last heard of. In a later one it may be gone, or not be asked.
    epoch        integer NOT NULL,
    host         text COLLATE "C" NOT NULL,
    delegated_to text[] NOT NULL,
    -- Why the host went back to HTTP, or ''.
    lost         text NOT NULL,
    PRIMARY KEY (navigation, host)
);

-- The documents that peers answered for. A row in documents would say that the description is stored.
CREATE TABLE swget_data.delegated (
    navigation integer NOT NULL,
    key        uuid NOT NULL,
    host       text COLLATE "C" NOT NULL,
    url        text NOT NULL,
    PRIMARY KEY (navigation, key)
);

CREATE VIEW swget.delegated AS
SELECT n.id AS navigation, d.url, d.host
FROM swget_data.navigations n
JOIN swget_data.delegated d ON d.navigation = n.number;
COMMENT ON VIEW swget.delegated IS 'The documents that Dswget peers answered for. Only failures, and those of a saved graph, are in swget.documents too.';
