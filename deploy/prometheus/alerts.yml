# For a scrape job called rollcall.
groups:
  - name: rollcall
    rules:
      - alert: RollcallReaderOffline
        expr: rollcall_reader_online == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Reader {{ $labels.reader }} is offline. `rollcall readers` says why.

      - alert: RollcallPartialAudits
        expr: rollcall_last_audit_complete == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Audits are partial, so some tags are unverified. `rollcall audit show` names the readers.

      # Three turns of the schedule, or a day without one. Until the first audit, it counts from the start.
      - alert: RollcallNoRecentAudit
        expr: >-
          time() - (rollcall_last_audit_timestamp_seconds or rollcall_start_timestamp_seconds)
          > (3 * rollcall_audit_interval_seconds or rollcall_start_timestamp_seconds * 0 + 86400)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No audit has finished lately. See `rollcall audit list`.

      - alert: RollcallCertificateExpiring
        expr: rollcall_certificate_expiry_timestamp_seconds - time() < 30 * 86400
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: >-
            The {{ $labels.certificate }}'s certificate has under 30 days left.
            Run `rollcall certificate renew`, and then `rollcall reload`.

      - alert: RollcallDown
        expr: up{job="rollcall"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The coordinator does not answer.
