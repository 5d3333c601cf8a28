-- +goose Up

-- A worker renews an attempt every second while it runs. That the worker is alive would say too little:
-- it may have lost the attempt, or be asked for the same firing again while it is still at it.
ALTER TABLE swget_data.action_attempts ADD renewed_at timestamptz;
