# Alert rules for Prometheus, for a scrape job named "acaf". See docs/deployment.md.
groups:
  - name: acaf
    rules:
      - alert: AcafNotReady
        expr: up{job="acaf"} == 0 or acaf_ready == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: 'AcAF Monitor cannot work. What fails: {{ or $labels.check "the server itself" }}.'

      - alert: AcafJobsInTrouble
        expr: >-
          acaf_queue_oldest_age_seconds{lane="quick"} > 1800
          or sum without (kind) (increase(acaf_jobs_total{state="crashed"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: '{{ if $labels.lane }}A quick job has waited half an hour{{ else }}A job has crashed{{ end }}. See the log.'

      - alert: AcafDiskNearlyFull
        expr: acaf_disk_free_bytes / acaf_disk_size_bytes < 0.1 and acaf_disk_free_bytes < 10e9
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The data folder's disk has {{ $value | humanizePercentage }} free."

      - alert: AcafAnalysisOutOfDate
        expr: acaf_analysis_damaged == 1 or acaf_analysis_stale == 1 or acaf_analysis_refresh_failed == 1
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: 'The analysis {{ $labels.analysis }} is damaged, stale or failing to refresh. See the overview.'
