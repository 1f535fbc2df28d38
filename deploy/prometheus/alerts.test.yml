rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'rollcall_reader_online{reader="dock"}', values: 1x9 0x30}
      - {series: 'rollcall_reader_online{reader="blip"}', values: 1x9 0 0 1x30}
      - {series: rollcall_last_audit_complete, values: 1x9 0x30}
      - {series: 'up{job="rollcall"}', values: 1x19 0x20}
    promql_expr_test:
      - {expr: 'count(ALERTS{alertstate="firing"})', eval_time: 14m, exp_samples: []}
      - expr: count by (alertname, reader) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="RollcallReaderOffline", reader="dock"}', value: 1}
          - {labels: '{alertname="RollcallPartialAudits"}', value: 1}
          - {labels: '{alertname="RollcallDown"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'rollcall_start_timestamp_seconds{site="busy"}', values: 0x1500}
      - {series: 'rollcall_audit_interval_seconds{site="busy"}', values: 600x1500}
      - {series: 'rollcall_last_audit_timestamp_seconds{site="busy"}', values: 0+60x1500}
      - {series: 'rollcall_start_timestamp_seconds{site="stuck"}', values: 0x1500}
      - {series: 'rollcall_audit_interval_seconds{site="stuck"}', values: 600x1500}
      - {series: 'rollcall_last_audit_timestamp_seconds{site="stuck"}', values: 600x1500}
      - {series: 'rollcall_start_timestamp_seconds{site="never"}', values: 0x1500}
    promql_expr_test:
      - {expr: 'count by (site) (ALERTS{alertstate="firing"})', eval_time: 40m, exp_samples: []}
      - {expr: 'count by (site) (ALERTS{alertstate="firing"})', eval_time: 50m, exp_samples: [{labels: '{site="stuck"}', value: 1}]}
      - {expr: 'count(ALERTS{alertstate="firing"})', eval_time: 25h, exp_samples: [{labels: '{}', value: 2}]}

  # The server's certificate has 30 days and 10 minutes left, and is renewed after half an hour.
  - interval: 1m
    input_series:
      - {series: 'rollcall_certificate_expiry_timestamp_seconds{certificate="server"}', values: 2592600x29 315360000x30}
      - {series: 'rollcall_certificate_expiry_timestamp_seconds{certificate="authority"}', values: 315360000x60}
    promql_expr_test:
      - {expr: 'count(ALERTS)', eval_time: 9m, exp_samples: []}
      - expr: count by (alertname, certificate) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: [{labels: '{alertname="RollcallCertificateExpiring", certificate="server"}', value: 1}]
      - {expr: 'count(ALERTS)', eval_time: 35m, exp_samples: []}
