# Alert rules for kedge's metrics, from /metrics or from metrics_file. The times suit the default `converge: 30m`.
groups:
  - name: kedge
    rules:
      - alert: KedgeRunFailing
        expr: kedge_trouble{trouble="failed"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "kedge has failed on {{ $labels.instance }} for 15 minutes. See: kedge show"

      - alert: KedgeStale
        expr: time() - kedge_last_run_timestamp_seconds > 2 * 3600 unless kedge_paused == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "kedge has not run on {{ $labels.instance }} for two hours. See: kedge status"

      - alert: KedgePaused
        expr: kedge_trouble{trouble="paused"} == 1
        for: 8h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has been paused for eight hours. See: kedge status"

      - alert: KedgeFlapping
        expr: kedge_changed_streak >= 4
        labels: {severity: warning}
        annotations:
          summary: "Every run on {{ $labels.instance }} changes something, with no new commit. See: kedge show --changed"

      - alert: KedgeFetchFailing
        expr: kedge_trouble{trouble="unreachable"} == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has not reached its repository for 30 minutes."

      - alert: KedgeCommitRefused
        expr: kedge_trouble{trouble="refused"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses the newest commit. See: kedge status"

      - alert: KedgeNotWell
        expr: kedge_trouble{trouble!~"failed|paused|unreachable|refused"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has the trouble '{{ $labels.trouble }}'. See: kedge status"

      - alert: KedgeEventsDropped
        expr: increase(kedge_sink_dropped_events_total[1h]) > 0
        labels: {severity: info}
        annotations:
          summary: "Events from {{ $labels.instance }} were given up for {{ $labels.sink }}."
