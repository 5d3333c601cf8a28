-- name: SelectSchedules
SELECT number, name, cron, timezone, paused, expression, created_at, due_at FROM swget_data.schedules

-- name: ByName
WHERE name = $1

-- name: InOrderOfName
ORDER BY name COLLATE "C"

-- name: AddSchedule
INSERT INTO swget_data.schedules (name, cron, timezone, paused, expression, route, secrets, due_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
ON CONFLICT (name) DO UPDATE
    SET number = DEFAULT, cron = $2, timezone = $3, paused = schedules.paused OR $4, expression = $5, route = $6,
        secrets = $7, due_at = $8
    WHERE $9
RETURNING number, name, cron, timezone, paused, expression, created_at, due_at

-- name: ScheduleRoute
SELECT route, secrets FROM swget_data.schedules WHERE number = $1

-- name: PauseSchedule
-- The times that pass during a pause are not owed.
UPDATE swget_data.schedules SET paused = $2, due_at = CASE WHEN paused THEN $3 ELSE due_at END WHERE number = $1

-- name: AdvanceSchedule
UPDATE swget_data.schedules SET due_at = greatest(due_at, $2) WHERE number = $1

-- name: RemoveSchedule
DELETE FROM swget_data.schedules WHERE number = $1

-- name: RunsOfSchedule
WHERE schedule = $1 AND $2 IN ('', status) ORDER BY number DESC LIMIT $3
