-- name: Abandon
UPDATE swget_data.navigations SET ticked_at = clock_timestamp() - @quiet::interval, rests_until = '-infinity'
WHERE number = @navigation AND epoch = @epoch AND status = 'running'
