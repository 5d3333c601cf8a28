-- name: FillPairs
UPDATE swget_data.pairs SET node = @node WHERE navigation = @navigation AND key = @key AND node = ''

-- name: FillResult
UPDATE swget_data.results
SET node = (SELECT p.node FROM swget_data.pairs p WHERE p.navigation = @navigation AND p.key = @key LIMIT 1)
WHERE navigation = @navigation AND key = @row AND node = ''

-- name: FillFiring
UPDATE swget_data.actions
SET node = (SELECT p.node FROM swget_data.pairs p WHERE p.navigation = @navigation AND p.key = @key LIMIT 1)
WHERE idempotency_key = @row AND node = ''
