-- +goose Up

-- A long literal is copied to each of these columns, and the default method of compression would be
-- the largest part of what it costs.
-- +goose StatementBegin
DO $$
BEGIN
    ALTER TABLE swget_data.pairs ALTER node SET COMPRESSION lz4;
    ALTER TABLE swget_data.results ALTER node SET COMPRESSION lz4;
    ALTER TABLE swget_data.notes ALTER node SET COMPRESSION lz4;
    ALTER TABLE swget_data.actions ALTER node SET COMPRESSION lz4, ALTER rows SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
    NULL; -- A server built without lz4 keeps its default.
END $$;
-- +goose StatementEnd
