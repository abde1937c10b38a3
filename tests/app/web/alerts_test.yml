# For `promtool test rules`: all is well for an hour, and then each rule has its fault.
rule_files: [../../../deploy/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="acaf"}', values: 1x60 1x60 0x60}
      - {series: 'acaf_ready{check="workers"}', values: 1x60 0x60 stale}
      - {series: 'acaf_queue_oldest_age_seconds{lane="quick"}', values: 0x60 0x60 0+60x60}
      - {series: 'acaf_queue_oldest_age_seconds{lane="long"}', values: 0+60x180}
      - {series: 'acaf_jobs_total{kind="read",state="failed"}', values: 0+1x180}
      - {series: 'acaf_jobs_total{kind="read",state="crashed"}', values: 0x60 1x120}
      - {series: acaf_disk_size_bytes, values: 1000x180}
      - {series: acaf_disk_free_bytes, values: 500x60 50x120}
      - {series: 'acaf_analysis_stale{analysis="a"}', values: 0x60 1x400}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 60m, exp_samples: []}
    alert_rule_test:
      - alertname: AcafNotReady
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: critical, check: workers}
            exp_annotations: {summary: "AcAF Monitor cannot work. What fails: workers."}
      - alertname: AcafNotReady
        eval_time: 130m
        exp_alerts:
          - exp_labels: {severity: critical, job: acaf}
            exp_annotations: {summary: "AcAF Monitor cannot work. What fails: the server itself."}
      - alertname: AcafJobsInTrouble
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: warning, state: crashed}
            exp_annotations: {summary: A job has crashed. See the log.}
      - alertname: AcafJobsInTrouble
        eval_time: 170m
        exp_alerts:
          - exp_labels: {severity: warning, lane: quick}
            exp_annotations: {summary: A quick job has waited half an hour. See the log.}
      - alertname: AcafDiskNearlyFull
        eval_time: 80m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The data folder's disk has 5% free."}
      - alertname: AcafAnalysisOutOfDate
        eval_time: 430m
        exp_alerts:
          - exp_labels: {severity: warning, analysis: a}
            exp_annotations: {summary: "The analysis a is damaged, stale or failing to refresh. See the overview."}
