global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # The alert rules know the job by this name. Under `planloop up`, the gateway is the one target.
  - job_name: planloop
    static_configs:
      - targets:
          - gateway:8000
          - calendar:8000
          - crp:8000
          - mrp:8000
          - capacity-plan:8000
          - optimizer:8000
          - reporting:8000
