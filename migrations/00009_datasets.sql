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
