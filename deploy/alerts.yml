# Alert rules for Prometheus. List this file under `rule_files`, and name the job that scrapes
# /metrics `packline`. Each metric's HELP line describes it.
#
# Replicas report the same hosts, jobs and owners, so the rules take the maximum of those. They sum
# the counters, which are each replica's own.
groups:
  - name: packline-server
    rules:
      - alert: PacklineUnreachable
        expr: up{job="packline"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer for its metrics"
          description: Check that the server runs, and that the token of Prometheus is still valid.

      - alert: PacklineStorageDown
        expr: packline_storage_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write to its database"
          description: /readyz gives the cause. The server recovers by itself once the database does.

      - alert: PacklineCommitsFailed
        expr: increase(packline_failed_commits_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Commits have failed on {{ $labels.instance }}"
          description: The server's log has the database's message.

      - alert: PacklineCommitsSlow
        expr: histogram_quantile(0.9, rate(packline_commit_seconds_bucket[5m])) > 0.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One commit in ten takes over 0.5 s on {{ $labels.instance }}"
          description: Every write waits for a commit. Check the disk, or the link to PostgreSQL.

      - alert: PacklineRequestsFail
        expr: |
          sum by (instance) (rate(packline_requests_total{status=~"5.."}[5m]))
            / sum by (instance) (rate(packline_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} fails over 5% of its requests"
          description: The server's log gives the causes. With `overloaded`, one of its limits is too low.

  - name: packline-jobs
    rules:
      - alert: PacklineHostDown
        expr: max(packline_hosts{state="down"}) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Hosts that are down: {{ $value }}"
          description: "`packline hosts` names them. A host is up again as soon as its launcher is back."

      - alert: PacklinePromisesBroken
        expr: sum(increase(packline_broken_promises_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Jobs have lost a start or running time that they were promised
          description: "`packline queue` shows which are late, and `packline session show` the outages."

      - alert: PacklineJobsHeld
        expr: max(packline_jobs{state="held"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Jobs that are held, with no start: {{ $value }}"
          description: "`packline queue --state held` lists them. Put their processors back in service, or cancel them."

      - alert: PacklineJobsExpire
        expr: |
          sum(increase(packline_ended_jobs_total{outcome="expired"}[1h])) >= 10
            and sum(increase(packline_ended_jobs_total{outcome=~"completed|error"}[1h])) == 0
        labels: {severity: warning}
        annotations:
          summary: For an hour, jobs have reached their ends and none was reported
          description: Check that a launcher runs. Remove this rule if your sessions only keep bookings.

      - alert: PacklineWorkLost
        expr: |
          sum(rate(packline_lost_processor_seconds_total[1d]))
            / max(avg_over_time(packline_busy_processors[1d])) > 0.1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the last day's work was lost to evictions and requeues"
          description: "`packline usage --since 1d` shows whose. Shorter jobs or a larger share lose less."
