# Prometheus rules for scheduled harvests. Every standing worker gives the same series, hence the max.
groups:
  - name: swget
    rules:
      - alert: HarvestOverdue
        # For a daily schedule: two runs in a row have not succeeded.
        expr: time() - max by (schedule) (swget_schedule_last_success_timestamp_seconds) > 25 * 3600
        # A new schedule has 0 until its first success.
        for: 25h
        annotations:
          summary: "{{ $labels.schedule }} is out of date: see swget schedule show {{ $labels.schedule }}"
      - alert: HarvestInTrouble
        expr: max by (schedule, status) (swget_schedule_last_run{status=~"failed|stopped|incomplete|held"}) == 1
        annotations:
          summary: "The last run of {{ $labels.schedule }} is {{ $labels.status }}"
