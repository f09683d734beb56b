# The tests of alerts.yml, for `promtool test rules`. Each has two replicas where that matters.
rule_files: [alerts.yml]
tests:
  - name: a healthy service raises no alert
    interval: 1m
    input_series:
      - {series: 'up{job="packline", instance="one"}', values: 1x120}
      - {series: 'up{job="other", instance="two"}', values: 0x120}
      - {series: 'packline_storage_up{instance="one"}', values: 1x120}
      - {series: 'packline_failed_commits_total{instance="one"}', values: 3x120}
      - {series: 'packline_commit_seconds_bucket{instance="one", le="0.008"}', values: 0+95x120}
      - {series: 'packline_commit_seconds_bucket{instance="one", le="1.024"}', values: 0+100x120}
      - {series: 'packline_commit_seconds_bucket{instance="one", le="+Inf"}', values: 0+100x120}
      - {series: 'packline_requests_total{instance="one", status="200"}', values: 0+90x120}
      - {series: 'packline_requests_total{instance="one", status="404"}', values: 0+9x120}
      - {series: 'packline_requests_total{instance="one", status="503"}', values: 0+1x120}
      - {series: 'packline_hosts{state="draining"}', values: 1x120}
      - {series: 'packline_hosts{state="down"}', values: 0x120}
      - {series: packline_broken_promises_total, values: 7x120}
      - {series: 'packline_jobs{state="waiting"}', values: 200x120}
      - {series: 'packline_jobs{state="held"}', values: 0x120}
      - {series: 'packline_ended_jobs_total{outcome="expired"}', values: 0+1x120}
      - {series: 'packline_ended_jobs_total{outcome="completed"}', values: 0+1x120}
      - {series: packline_busy_processors, values: 32x120}
      - {series: packline_lost_processor_seconds_total, values: 0+100x120}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 2h, exp_samples: []}

  - name: each fault of a server names its replica
    interval: 1m
    input_series:
      - {series: 'up{job="packline", instance="one"}', values: 0x20}
      - {series: 'packline_storage_up{instance="two"}', values: 0x20}
      - {series: 'packline_failed_commits_total{instance="two"}', values: 0+1x20}
      - {series: 'packline_commit_seconds_bucket{instance="two", le="0.512"}', values: 0+5x20}
      - {series: 'packline_commit_seconds_bucket{instance="two", le="1.024"}', values: 0+10x20}
      - {series: 'packline_commit_seconds_bucket{instance="two", le="+Inf"}', values: 0+10x20}
      - {series: 'packline_requests_total{instance="two", status="200"}', values: 0+9x20}
      - {series: 'packline_requests_total{instance="two", status="503"}', values: 0+1x20}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="PacklineUnreachable", instance="one"}', value: 1}
          - {labels: '{alertname="PacklineStorageDown", instance="two"}', value: 1}
          - {labels: '{alertname="PacklineCommitsFailed", instance="two"}', value: 1}
          - {labels: '{alertname="PacklineCommitsSlow", instance="two"}', value: 1}
          - {labels: '{alertname="PacklineRequestsFail", instance="two"}', value: 1}

  - name: a host that stays down is counted once, and the promises that it breaks alert for a while
    interval: 1m
    input_series:
      - {series: 'packline_hosts{instance="one", state="down"}', values: 0 1x60}
      - {series: 'packline_hosts{instance="two", state="down"}', values: 0 1x60}
      - {series: 'packline_broken_promises_total{instance="one"}', values: 0 4x60}
      - {series: 'packline_broken_promises_total{instance="two"}', values: 0x61}
      - {series: 'packline_jobs{instance="one", state="held"}', values: 0 2x60}
    alert_rule_test:
      - alertname: PacklineHostDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Hosts that are down: 1"
              description: "`packline hosts` names them. A host is up again as soon as its launcher is back."
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="PacklinePromisesBroken"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="PacklineHostDown"}', value: 1}
          - {labels: '{alertname="PacklineJobsHeld"}', value: 1}

  - name: jobs that nobody runs
    interval: 1m
    input_series:
      - {series: 'packline_ended_jobs_total{outcome="expired"}', values: 0+1x60}
      - {series: 'packline_ended_jobs_total{outcome="completed"}', values: 5x60}
      - {series: 'packline_ended_jobs_total{outcome="error"}', values: 0x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1h
        exp_samples:
          - {labels: '{alertname="PacklineJobsExpire"}', value: 1}

  - name: a quarter of the machine's work is lost
    interval: 1m
    input_series:
      - {series: packline_busy_processors, values: 32x1440}
      - {series: packline_lost_processor_seconds_total, values: 0+480x1440}
    alert_rule_test:
      - alertname: PacklineWorkLost
        eval_time: 1d
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: 25% of the last day's work was lost to evictions and requeues
              description: "`packline usage --since 1d` shows whose. Shorter jobs or a larger share lose less."
