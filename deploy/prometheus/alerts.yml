# docs/operations.md says what to do about each.
groups:
  - name: planloop
    rules:
      - alert: PlanloopServiceDown
        # Under `planloop up`, the gateway reports the services that do not answer it.
        expr: up{job="planloop"} == 0 or planloop_service_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ or $labels.service $labels.instance }} does not answer"

      - alert: PlanloopServiceNotReady
        expr: planloop_ready == 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} is running but not consuming; its /readyz says why"

      - alert: PlanloopLagGrowing
        expr: planloop_stream_lag > 100 and deriv(planloop_stream_lag[5m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.service }} is falling behind on {{ $labels.stream }} of {{ $labels.plant }}

      - alert: PlanloopDeadLetters
        # The second half is a letter that came before the counter's first scrape.
        expr: >-
          increase(planloop_dead_letters_total[1h]) > 0
          or (planloop_dead_letters_total > 0 unless planloop_dead_letters_total offset 1h)
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.service }} set aside a message from {{ $labels.stream }} of {{ $labels.plant }}

      - alert: PlanloopPlanNotSettling
        # Under a steady flow of orders no scrape may see a settled plan, though every fact settles.
        expr: >-
          max by (plant) (planloop_plan_settled) == 0
          unless sum by (plant) (increase(planloop_settle_seconds_bucket{le=~"300(\\.0)?"}[2m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: The plan of {{ $labels.plant }} does not settle

      - alert: PlanloopSlowQuotes
        expr: >-
          histogram_quantile(0.95, sum by (plant, le) (rate(planloop_quote_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One quote in twenty at {{ $labels.plant }} takes over 250 ms

      - alert: PlanloopManyPromisesMoving
        # Dates that came forward, or that their customers changed, are no bad news.
        expr: >-
          sum by (plant) (
            increase(planloop_promises_moved_total{cause!~"room_freed|order_changed"}[30m])
          ) > clamp_min(0.05 * sum by (plant) (planloop_promises), 10)
        labels: { severity: warning }
        annotations:
          summary: Many promises of {{ $labels.plant }} have moved in half an hour
