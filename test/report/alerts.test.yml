# For `promtool test rules`. ALERTS shows what fires, without repeating each rule's wording.
rule_files: [../../examples/prometheus/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'kedge_trouble{instance="failing",trouble="failed"}', values: 1x600}
      - {series: 'kedge_trouble{instance="mended",trouble="failed"}', values: 1x10 0x590}
      - {series: 'kedge_trouble{instance="paused",trouble="paused"}', values: 1x600}
      - {series: 'kedge_trouble{instance="held",trouble="held"}', values: 0x100 1x500}
      - {series: 'kedge_last_run_timestamp_seconds{instance="stale"}', values: 60x600}
      - {series: 'kedge_last_run_timestamp_seconds{instance="mended"}', values: 0+60x600}
      - {series: 'kedge_last_run_timestamp_seconds{instance="paused"}', values: 60x600}
      - {series: 'kedge_paused{instance="paused"}', values: 1x600}
      - {series: 'kedge_paused{instance="stale"}', values: 0x600}
      - {series: 'kedge_changed_streak{instance="flapping"}', values: 1x30 2x30 3x30 4x510}
      - {series: 'kedge_changed_streak{instance="mended"}', values: 1x30 2x30 0x540}
      - {series: 'kedge_trouble{instance="cut-off",trouble="unreachable"}', values: 1x600}
      - {series: 'kedge_trouble{instance="mended",trouble="unreachable"}', values: 1x10 0x590}
      - {series: 'kedge_trouble{instance="refusing",trouble="refused"}', values: 0x100 1x500}
      - {series: 'kedge_sink_dropped_events_total{instance="dropping",sink="http:logs"}', values: 0x500 7x100}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 14m
        exp_samples: []
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 1h
        exp_samples:
          - {labels: '{alertname="KedgeRunFailing",instance="failing"}', value: 1}
          - {labels: '{alertname="KedgeFetchFailing",instance="cut-off"}', value: 1}
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 9h
        exp_samples:
          - {labels: '{alertname="KedgeRunFailing",instance="failing"}', value: 1}
          - {labels: '{alertname="KedgeFetchFailing",instance="cut-off"}', value: 1}
          - {labels: '{alertname="KedgeStale",instance="stale"}', value: 1}
          - {labels: '{alertname="KedgePaused",instance="paused"}', value: 1}
          - {labels: '{alertname="KedgeFlapping",instance="flapping"}', value: 1}
          - {labels: '{alertname="KedgeCommitRefused",instance="refusing"}', value: 1}
          - {labels: '{alertname="KedgeEventsDropped",instance="dropping"}', value: 1}
          - {labels: '{alertname="KedgeNotWell",instance="held"}', value: 1}
