-- name: Chosen
-- The route is JSON, in which & is escaped.
WHERE number < @before AND (@statuses::text[] = '{}' OR status = ANY (@statuses))
  AND (@schedule::text = '' OR schedule = @schedule)
  AND (@search::text[] = '{}' OR concat_ws(' ', id, schedule, expression, replace(route, '\u0026', '&')) ~ ALL (@search))
ORDER BY number DESC LIMIT @limit
