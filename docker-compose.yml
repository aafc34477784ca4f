# The four secrets have no defaults. docs/operations.md shows how to write them into `.env`.
name: planloop

x-settings: &settings
  PLANLOOP_REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  PLANLOOP_DATABASE_URL: postgresql://planloop:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/planloop
  PLANLOOP_HOST: 0.0.0.0
  PLANLOOP_PORT: "8000"
  PLANLOOP_LOG_LEVEL: ${PLANLOOP_LOG_LEVEL:-info}
  PLANLOOP_TODAY: ${PLANLOOP_TODAY:-}
  PLANLOOP_REQUESTS_PER_SECOND: ${PLANLOOP_REQUESTS_PER_SECOND:-}
  PLANLOOP_CONCURRENT_SOLVES: ${PLANLOOP_CONCURRENT_SOLVES:-}

x-server: &server
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-probe: &probe
  interval: 10s
  timeout: 8s
  retries: 3
  start_period: 2m

x-service: &service
  <<: *server
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  environment: *settings
  # The gateway clears a Redis of the streams that another database left, so it starts first.
  depends_on: [gateway]
  healthcheck:
    <<: *probe
    test:
      - CMD
      - python
      - -c
      - |
        import http.client, sys
        service = http.client.HTTPConnection("127.0.0.1:8000")
        service.request("GET", "/readyz")
        sys.exit(service.getresponse().status != 200)

services:
  gateway:
    <<: *service
    command: [run, gateway]
    environment:
      <<: *settings
      PLANLOOP_API_KEYS: ${PLANLOOP_API_KEYS:?set it in .env}
    ports: ["${GATEWAY_ADDRESS:-127.0.0.1:8000}:8000"]
    depends_on:
      redis: { condition: service_healthy }
      postgres: { condition: service_healthy }

  calendar:
    <<: *service
    command: [run, calendar]

  crp:
    <<: *service
    command: [run, crp]

  mrp:
    <<: *service
    command: [run, mrp]

  capacity-plan:
    <<: *service
    command: [run, capacity_plan]

  optimizer:
    <<: *service
    command: [run, optimizer]

  reporting:
    <<: *service
    command: [run, reporting]

  redis:
    <<: *server
    image: redis:7-alpine
    # The databases give every stream back but the intake and the answers, which are the clients'.
    command: [redis-server, --requirepass, "${REDIS_PASSWORD:?set it in .env}", --appendonly, "yes"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: [redis:/data]
    healthcheck:
      <<: *probe
      test: [CMD, redis-cli, -h, 127.0.0.1, -p, "6379", -e, ping]

  postgres:
    <<: *server
    image: postgres:15-alpine
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: planloop
      POSTGRES_DB: planloop
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      <<: *probe
      # Over TCP, because the server that sets up a new volume already answers on the socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, planloop]

  prometheus:
    <<: *server
    image: prom/prometheus:v2.53.4
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=30d
      - --web.listen-address=0.0.0.0:9090
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      <<: *probe
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]

  grafana:
    <<: *server
    image: grafana/grafana:11.6.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/planloop.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on: [prometheus]
    healthcheck:
      <<: *probe
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]

volumes:
  redis:
  postgres:
  prometheus:
  grafana:
