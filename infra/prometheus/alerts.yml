groups:
  - name: earmark
    rules:
      - alert: EarmarkDown
        expr: up{job="earmark"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} at {{ $labels.instance }} does not answer."
      - alert: EarmarkNotReady
        expr: earmark_ready == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} cannot do its work. Its /readyz says why."
      - alert: EarmarkPartitionUnowned
        expr: (count(count by (partition) (earmark_waiting_withdrawals)) or vector(0)) < (max(earmark_partitions) or vector(1))
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "A partition has no scheduler, so its ledgers get no decisions."
      - alert: EarmarkNoProjector
        expr: (count(count by (partition) (earmark_projector_lag_entries)) or vector(0)) < (max(earmark_partitions) or vector(1))
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "A partition has no projector, so its decisions are not published."
      - alert: EarmarkLedgerAlarm
        expr: sum by (code) (increase(earmark_alarms_total{code!~"doubt_ended|clock_wrong"}[10m])) > 0
        labels: { severity: critical }
        annotations:
          summary: "A settlement raised {{ $labels.code }}. See Alarms in docs/operations.md."
      - alert: EarmarkLedgerInDoubt
        expr: max by (partition) (earmark_ledgers_in_doubt) > 0
        labels: { severity: critical }
        annotations:
          summary: "Balances on partition {{ $labels.partition }} may be wrong. See A ledger in doubt in docs/operations.md."
      - alert: EarmarkClockWrong
        expr: sum(increase(earmark_alarms_total{code="clock_wrong"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "A scheduler's or a broker's clock is wrong. See A wrong clock in docs/operations.md."
      - alert: EarmarkClockSkew
        expr: abs(earmark_clock_skew_seconds) > 10
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "The clock of {{ $labels.instance }} is {{ $value | humanizeDuration }} from the log's time."
      - alert: EarmarkSettlementParked
        expr: sum by (partition) (earmark_parked_settlements) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "A settlement waits for the one before it, and balances are falling behind."
      - alert: EarmarkSettlementRejected
        expr: sum by (code) (increase(earmark_rejections_total{code=~"not_strict|too_many_parked|settlement_too_large|wrong_topic"}[10m])) > 0
        labels: { severity: critical }
        annotations:
          summary: "A settlement was rejected as {{ $labels.code }}, so balances may be wrong."
      - alert: EarmarkRejections
        expr: sum by (code) (increase(earmark_rejections_total[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "Records are rejected as {{ $labels.code }}. `earmark rejected` shows them."
      - alert: EarmarkInputLag
        expr: max by (topic, partition) (earmark_input_lag_records) > 100000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The scheduler is behind on {{ $labels.topic }}, partition {{ $labels.partition }}."
      - alert: EarmarkProjectorLag
        expr: max by (partition) (earmark_projector_lag_entries) > 1000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The projector is behind on partition {{ $labels.partition }}."
      - alert: EarmarkSlowDecisions
        expr: histogram_quantile(0.99, sum by (le) (rate(earmark_decision_latency_seconds_bucket[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Decisions take over a second to become durable."
      - alert: EarmarkManyWaiting
        expr: max by (partition) (earmark_waiting_withdrawals) > 500000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Waiting withdrawals are at half the default limit. Is the ledger settling?"
      - alert: EarmarkBundleUnknown
        expr: sum(earmark_bundles{state="unknown"}) > 0
        labels: { severity: critical }
        annotations:
          summary: "Nobody knows whether a bundle was paid. See docs/payouts.md."
      - alert: EarmarkPayoutAlarm
        expr: sum by (code) (increase(earmark_payout_alarms_total[10m])) > 0
        labels: { severity: critical }
        annotations:
          summary: "The dispatcher raised {{ $labels.code }}. See docs/payouts.md."
      - alert: EarmarkLogRetention
        expr: max by (stream, setting) (earmark_log_retention) == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.setting }} on stream {{ $labels.stream }} destroys the audit trail. Remove it before the next scavenge."
      - alert: EarmarkLogStartMissing
        expr: max by (stream) (earmark_log_start_missing) == 1
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.stream }} has lost its first entries. See docs/stores.md."
      - alert: EarmarkRailDown
        expr: min(earmark_rail_up) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The payout rail does not answer."
      - alert: EarmarkPrecheckFailing
        expr: sum(rate(earmark_precheck_failures_total[5m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Precheck cannot answer. Check its PostgreSQL, and the scheduler's lag."
      - alert: EarmarkPrecheckWrong
        expr: sum(increase(earmark_precheck_refused_charges_total[10m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "The scheduler refused charges that precheck had accepted."
      - alert: EarmarkWebhookFailing
        expr: max by (partition) (earmark_webhook_failing_seconds) > 300
        labels: { severity: warning }
        annotations:
          summary: "The receiver has taken no webhook of partition {{ $labels.partition }} for {{ $value | humanizeDuration }}."
      - alert: EarmarkNoFollower
        expr: max by (job) (earmark_follower_active) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No copy of a follower is reading its source. Its /readyz says why."
      - alert: EarmarkUnclaimedPayments
        expr: max by (job) (earmark_evm_unclaimed_payments) > 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: "The chain has payments that a restore has lost, and nobody is debited. The dispatcher has logged each."
      - alert: EarmarkFollowerBroken
        expr: max by (job) (earmark_follower_broken) == 1
        labels: { severity: critical }
        annotations:
          summary: "A follower cannot go on. See that its source is right, and run it once with --reload."
      - alert: EarmarkFollowerBehind
        expr: max by (job) (earmark_follower_lag_seconds) > 10
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "A follower is {{ $value | humanizeDuration }} behind its source."

  # With a scrape every 10 s, these fire within 30 s of the input that is kept waiting.
  - name: earmark-stalls
    interval: 5s
    rules:
      - alert: EarmarkInputStalled
        expr: max by (partition) (earmark_scheduler_oldest_waiting_seconds and earmark_scheduler_stalled == 1)
        labels: { severity: critical }
        annotations:
          summary: "Input on partition {{ $labels.partition }} has waited {{ $value | humanizeDuration }} for a decision. The scheduler's /readyz says why."
      - alert: EarmarkOutputStalled
        expr: max by (partition) (earmark_projector_oldest_waiting_seconds and earmark_projector_stalled == 1)
        labels: { severity: critical }
        annotations:
          summary: "Decisions on partition {{ $labels.partition }} have waited {{ $value | humanizeDuration }} to be published. The projector's /readyz says why."
      - alert: EarmarkCutOff
        expr: min(earmark_scheduler_cut_off) == 1 or min(earmark_projector_cut_off) == 1
        labels: { severity: critical }
        annotations:
          summary: "No scheduler, or no projector, can reach its group in Kafka, so no partition has an owner."

  # From the gateways' judgement, for what no service's own metrics show.
  - name: earmark-status
    rules:
      - alert: EarmarkStoreFault
        expr: max by (code) (earmark_status_problems{code=~"store_unavailable|store_unusable|log_history_lost"}) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "A gateway cannot use the log or the topics ({{ $labels.code }}). See `earmark status`."
      - alert: EarmarkLogReplica
        expr: max by (code) (earmark_status_problems{code="log_replica"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "A gateway is answered by a replica of the log. See `earmark status`."
      - alert: EarmarkInputUndecided
        expr: max by (code) (earmark_status_problems{code="input_undecided"}) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Input waits to be decided. See `earmark status`."
      - alert: EarmarkOutputUnpublished
        expr: max by (code) (earmark_status_problems{code="projector_behind"}) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Decisions wait to be published. See `earmark status`."
      - alert: EarmarkFollowerMissing
        expr: max by (code) (earmark_status_problems{code="no_follower"}) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "A ledger has no follower at work. See `earmark status`."
      - alert: EarmarkFeedSilent
        expr: max by (code) (earmark_status_problems{code="feed_silent"}) > 0
        labels: { severity: critical }
        annotations:
          summary: "A ledger with open withdrawals has had no settlement for long. See `earmark status`."
      - alert: EarmarkPayoutsUnsure
        expr: max by (code) (earmark_status_problems{code="payouts_unsure"}) > 0
        labels: { severity: critical }
        annotations:
          summary: "Payouts may have been paid in the time that a restore has lost. See `earmark status`."
      - alert: EarmarkNoDispatcher
        expr: max by (code) (earmark_status_problems{code="no_dispatcher"}) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "No dispatcher is running, so no payout is sent. See `earmark status`."
      - alert: EarmarkRailPaused
        expr: max by (code) (earmark_status_problems{code="rail_paused"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The rail has paused payouts. See `earmark status`."
      - alert: EarmarkOldCommit
        expr: max by (code) (earmark_status_problems{code="old_commit"}) > 0
        labels: { severity: warning }
        annotations:
          summary: "A hold has been committed for long, and neither paid nor aborted. See `earmark status`."
      - alert: EarmarkOldWait
        expr: max by (code) (earmark_status_problems{code="old_wait"}) > 0
        labels: { severity: warning }
        annotations:
          summary: "A withdrawal has waited for long. See `earmark status`."
      - alert: EarmarkIndexBehind
        expr: max by (code) (earmark_status_problems{code="index_behind"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The index is behind, so the console and these alerts are out of date. See `earmark status`."
