-- +goose Up

ALTER TABLE swget_data.navigations
    -- Pages of its datasets are left, and the walk from the seeds has not begun.
    ADD loading boolean NOT NULL DEFAULT false,
    -- How often the pages have been read anew, and why they must be again.
    ADD round integer NOT NULL DEFAULT 0,
    ADD shifted text NOT NULL DEFAULT '',
    -- A document that was dereferenced although it has a next page.
    ADD paged text NOT NULL DEFAULT '';

-- The pages that a dataset has led to. Each has, or will have, a row of documents with that key.
CREATE TABLE swget_data.pages (
    navigation integer NOT NULL,
    round      integer NOT NULL,
    dataset    integer NOT NULL,
    key        uuid NOT NULL,
    PRIMARY KEY (navigation, round, dataset, key)
);

-- The triples of pages are not descriptions: the views show those of each node, whichever page they were on.
CREATE TABLE swget_data.page_contents (
    digest  text COLLATE "C" PRIMARY KEY,
    content bytea NOT NULL
);
-- It is compressed already.
ALTER TABLE swget_data.page_contents ALTER content SET STORAGE EXTERNAL;

ALTER TABLE swget_data.documents
    -- For a page, its further pages and the like as JSON, and the digest of its content.
    ADD page text,
    ADD content text COLLATE "C";
CREATE INDEX ON swget_data.documents (content) WHERE content IS NOT NULL;
