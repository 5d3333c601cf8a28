-- name: PinDataset
INSERT INTO swget_data.datasets AS d (navigation, key, location, version) VALUES (@navigation, @key, @location, @version)
ON CONFLICT (navigation, key) DO UPDATE SET version = coalesce(nullif(d.version, ''), @version)
RETURNING version

-- name: UnpinDataset
DELETE FROM swget_data.datasets WHERE navigation = @navigation AND key = @key AND loaded_in IS NULL

-- name: NoteLoading
INSERT INTO swget_data.datasets (navigation, key, location, loading) VALUES (@navigation, @key, @location, @loading)
ON CONFLICT (navigation, key) DO UPDATE SET loading = @loading

-- name: NoteLoaded
-- It changes no row if the version has been unpinned meanwhile, and another pinned.
INSERT INTO swget_data.datasets AS d (navigation, key, location, loaded_in, version, triples, warnings)
VALUES (@navigation, @key, @location, @epoch, @version, @triples, @warnings)
ON CONFLICT (navigation, key) DO UPDATE
SET version = @version, loading = '', loaded_in = greatest(d.loaded_in, @epoch), triples = @triples, warnings = @warnings
WHERE d.version IN ('', @version)

-- name: Datasets
SELECT location, version, loading, triples, warnings FROM swget_data.datasets WHERE navigation = @navigation ORDER BY location

-- name: NoteUnable
INSERT INTO swget_data.unable VALUES (@navigation, @epoch, @worker) ON CONFLICT DO NOTHING

-- name: UnableWorkers
SELECT worker FROM swget_data.unable WHERE navigation = @navigation AND epoch = @epoch

-- name: LoadedInEpoch
SELECT EXISTS (SELECT FROM swget_data.datasets WHERE navigation = @navigation AND key = @key AND loaded_in = @epoch)

-- name: NeededVersions
-- Those of the navigations that may go on.
SELECT DISTINCT d.version
FROM swget_data.navigations n JOIN swget_data.datasets d ON d.navigation = n.number
WHERE n.status IN ('running', 'paused', 'stopped', 'failed') AND n.number <> ALL (@without::integer[])
