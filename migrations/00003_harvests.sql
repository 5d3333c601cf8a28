-- +goose Up

-- Temporal's Schedules are made from these rows, and made again if Temporal loses them.
CREATE TABLE swget_data.schedules (
    -- Only paused and due_at ever change: a replaced schedule gets a new number.
    number     integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name       text NOT NULL UNIQUE,
    cron       text NOT NULL,
    timezone   text NOT NULL,
    paused     boolean NOT NULL,
    expression text NOT NULL,
    route      text NOT NULL,
    secrets    text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    -- The first time of the schedule that no run has covered. Nothing starts before it.
    due_at     timestamptz NOT NULL
);

CREATE INDEX ON swget_data.navigations (schedule, number) WHERE schedule IS NOT NULL;
-- No overlap, whatever Temporal remembers.
CREATE UNIQUE INDEX one_run_at_a_time ON swget_data.navigations (schedule)
    WHERE schedule IS NOT NULL AND status = 'running';

-- A pruned navigation keeps its row only for as long as it has audit rows.
ALTER TABLE swget_data.navigations
    DROP CONSTRAINT navigations_status_check,
    ADD CONSTRAINT navigations_status_check
        CHECK (status IN ('running', 'paused', 'stopped', 'complete', 'cancelled', 'failed', 'pruned'));
COMMENT ON COLUMN swget.navigations.status IS
    'running, paused, stopped (by a budget), complete, cancelled, failed, or pruned (only its counts and actions are left)';

CREATE VIEW swget.schedules AS
SELECT s.name, s.cron, s.timezone, s.paused, s.expression, s.created_at,
       last.id AS last_navigation, last.status AS last_status, last.started_at AS last_started_at
FROM swget_data.schedules s
LEFT JOIN LATERAL (
    SELECT id, status, started_at FROM swget_data.navigations WHERE schedule = s.name ORDER BY number DESC LIMIT 1
) last ON true;
COMMENT ON VIEW swget.schedules IS 'One row for each scheduled harvest. Its runs are the navigations whose schedule is its name.';
COMMENT ON COLUMN swget.schedules.cron IS 'When it runs, by the clock of timezone';
COMMENT ON COLUMN swget.schedules.last_navigation IS 'The ID of its latest run';
