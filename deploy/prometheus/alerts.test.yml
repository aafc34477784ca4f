# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a service is down when its target or the gateway says so, but not for a restart
    interval: 1m
    input_series:
      - { series: 'up{job="planloop", instance="crp:8000"}', values: 1 0 0 0 }
      - { series: 'up{job="planloop", instance="calendar:8000"}', values: 1 1 1 0 }
      - { series: 'up{job="other", instance="printer:9100"}', values: 0x3 }
      - { series: 'planloop_service_up{service="mrp"}', values: 1 0 0 0 }
      - { series: 'planloop_service_up{service="gateway"}', values: 1x3 }
    alert_rule_test:
      - { eval_time: 1m, alertname: PlanloopServiceDown }
      - eval_time: 3m
        alertname: PlanloopServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, job: planloop, instance: "crp:8000" }
            exp_annotations: { summary: "crp:8000 does not answer" }
          - exp_labels: { severity: critical, service: mrp }
            exp_annotations: { summary: mrp does not answer }

  - name: a service may take two minutes to load its state
    interval: 1m
    input_series:
      - { series: 'planloop_ready{service="crp"}', values: 1 1 0 0 0 1 }
      - { series: 'planloop_ready{service="mrp"}', values: 1 0x4 }
    alert_rule_test:
      - eval_time: 4m
        alertname: PlanloopServiceNotReady
        exp_alerts:
          - exp_labels: { severity: critical, service: mrp }
            exp_annotations: { summary: mrp is running but not consuming; its /readyz says why }

  - name: lag alerts when it is large and growing, and not when it is small or draining
    interval: 1m
    input_series:
      - { series: 'planloop_stream_lag{plant="a", service="crp", stream="facts"}', values: 0+50x15 }
      - { series: 'planloop_stream_lag{plant="b", service="crp", stream="facts"}', values: 0+1x15 }
      - { series: 'planloop_stream_lag{plant="c", service="crp", stream="facts"}', values: 9000-50x15 }
    alert_rule_test:
      - { eval_time: 5m, alertname: PlanloopLagGrowing }
      - eval_time: 15m
        alertname: PlanloopLagGrowing
        exp_alerts:
          - exp_labels: { severity: warning, plant: a, service: crp, stream: facts }
            exp_annotations: { summary: crp is falling behind on facts of a }

  - name: a dead letter alerts for an hour, even one that came before the first scrape
    interval: 1m
    input_series:
      - series: planloop_dead_letters_total{plant="a", service="mrp", stream="facts"}
        values: 0x70 1x70
      - series: planloop_dead_letters_total{plant="b", service="gateway", stream="intake"}
        values: 1x140
    alert_rule_test:
      - eval_time: 5m
        alertname: PlanloopDeadLetters
        exp_alerts:
          - exp_labels: { severity: warning, plant: b, service: gateway, stream: intake }
            exp_annotations: { summary: gateway set aside a message from intake of b }
      - eval_time: 75m
        alertname: PlanloopDeadLetters
        exp_alerts:
          - exp_labels: { severity: warning, plant: a, service: mrp, stream: facts }
            exp_annotations: { summary: mrp set aside a message from facts of a }
      - { eval_time: 140m, alertname: PlanloopDeadLetters }

  - name: a stuck plan alerts, and a busy or idle one does not
    interval: 1m
    input_series:
      - { series: 'planloop_plan_settled{plant="stuck"}', values: 1 0x10 }
      - { series: 'planloop_settle_seconds_bucket{plant="stuck", le="300.0"}', values: 7x11 }
      - { series: 'planloop_plan_settled{plant="busy"}', values: 0x11 }
      - { series: 'planloop_settle_seconds_bucket{plant="busy", le="300.0"}', values: 0+600x11 }
      - { series: 'planloop_plan_settled{plant="idle"}', values: 1x11 }
      - { series: 'planloop_settle_seconds_bucket{plant="idle", le="300.0"}', values: 7x11 }
    alert_rule_test:
      - { eval_time: 4m, alertname: PlanloopPlanNotSettling }
      - eval_time: 10m
        alertname: PlanloopPlanNotSettling
        exp_alerts:
          - exp_labels: { severity: critical, plant: stuck }
            exp_annotations: { summary: The plan of stuck does not settle }

  - name: quotes are slow when more than one in twenty is
    interval: 1m
    input_series:
      - { series: 'planloop_quote_seconds_bucket{plant="a", le="0.25"}', values: 0+90x15 }
      - { series: 'planloop_quote_seconds_bucket{plant="a", le="1.0"}', values: 0+100x15 }
      - { series: 'planloop_quote_seconds_bucket{plant="a", le="+Inf"}', values: 0+100x15 }
      - { series: 'planloop_quote_seconds_bucket{plant="b", le="0.25"}', values: 0+98x15 }
      - { series: 'planloop_quote_seconds_bucket{plant="b", le="1.0"}', values: 0+100x15 }
      - { series: 'planloop_quote_seconds_bucket{plant="b", le="+Inf"}', values: 0+100x15 }
    alert_rule_test:
      - { eval_time: 8m, alertname: PlanloopSlowQuotes }
      - eval_time: 15m
        alertname: PlanloopSlowQuotes
        exp_alerts:
          - exp_labels: { severity: warning, plant: a }
            exp_annotations: { summary: One quote in twenty at a takes over 250 ms }

  - name: many promises are over ten and over a twentieth of the book, and good news does not count
    interval: 1m
    input_series:
      - { series: 'planloop_promises{plant="hit", status="on_time"}', values: 200x80 }
      - { series: 'planloop_promises_moved_total{plant="hit", cause="capacity"}', values: 0x35 8x44 }
      - { series: 'planloop_promises_moved_total{plant="hit", cause="material"}', values: 0x35 8x44 }
      - { series: 'planloop_promises{plant="large", status="on_time"}', values: 20000x80 }
      - { series: 'planloop_promises_moved_total{plant="large", cause="capacity"}', values: 0x35 50x44 }
      - { series: 'planloop_promises{plant="small", status="on_time"}', values: 20x80 }
      - { series: 'planloop_promises_moved_total{plant="small", cause="capacity"}', values: 0x35 3x44 }
      - { series: 'planloop_promises_moved_total{plant="small", cause="room_freed"}', values: 0x35 15x44 }
    alert_rule_test:
      - eval_time: 40m
        alertname: PlanloopManyPromisesMoving
        exp_alerts:
          - exp_labels: { severity: warning, plant: hit }
            exp_annotations: { summary: Many promises of hit have moved in half an hour }
      - { eval_time: 80m, alertname: PlanloopManyPromisesMoving }
