-- name: SelectSchedules
SELECT number, name, cron, timezone, paused, expression, created_at, due_at, succeeded_at FROM swget_data.schedules

-- name: ByName
WHERE name = @name

-- name: DueBefore
WHERE NOT paused AND due_at < @time ORDER BY due_at

-- name: InOrderOfName
ORDER BY name COLLATE "C"

-- name: AddSchedule
INSERT INTO swget_data.schedules (name, cron, timezone, paused, expression, route, secrets, due_at)
VALUES (@name, @cron, @timezone, @paused, @expression, @route, @secrets, @due_at)
ON CONFLICT (name) DO UPDATE
    SET number = DEFAULT, cron = @cron, timezone = @timezone, paused = schedules.paused OR @paused,
        expression = @expression, route = @route, secrets = @secrets, due_at = @due_at
    WHERE @replace
RETURNING number, name, cron, timezone, paused, expression, created_at, due_at, succeeded_at

-- name: ScheduleRoute
SELECT route, secrets FROM swget_data.schedules WHERE number = @number

-- name: PauseSchedule
-- The times that pass during a pause are not owed.
UPDATE swget_data.schedules SET paused = @paused, due_at = CASE WHEN paused THEN @next ELSE due_at END
WHERE number = @number

-- name: AdvanceSchedule
UPDATE swget_data.schedules SET due_at = greatest(due_at, @next) WHERE number = @number

-- name: PostponeSchedule
UPDATE swget_data.schedules SET due_at = @to WHERE number = @number AND due_at = @seen AND NOT paused

-- name: RemoveSchedule
DELETE FROM swget_data.schedules WHERE number = @number

-- name: RunsOfSchedule
WHERE schedule = @schedule AND @status IN ('', status) ORDER BY number DESC LIMIT @most
