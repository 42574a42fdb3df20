# Earmark on one machine, with one of each store. Not for production: nothing is replicated, and the
# stores trust whoever reaches them, so their ports are published on loopback alone.
#
#   export TOKEN=$(openssl rand -hex 32)
#   docker compose -f infra/compose.yaml up --build
#
# Add `--profile payouts`, with RAIL_URL and RAIL_SECRET set, for the dispatcher.
name: earmark

x-environment: &environment
  EARMARK_KAFKA: kafka:19092
  EARMARK_LOG: kurrentdb://eventstore:2113?tls=false
  EARMARK_PARTITIONS: "4"
  EARMARK_METRICS_HOST: 0.0.0.0
  EARMARK_METRICS_PORT: "9464"

# Each waits for its stores by itself, so none needs to be started in order.
x-service: &service
  build:
    context: ..
    dockerfile: infra/Dockerfile
  restart: unless-stopped
  stop_grace_period: 30s
  healthcheck:
    test:
      [
        CMD,
        node,
        -e,
        "fetch('http://127.0.0.1:9464/readyz').then((r) => process.exit(r.ok ? 0 : 1))",
      ]
    interval: 15s
    start_period: 60s

services:
  scheduler:
    <<: *service
    command: [scheduler]
    deploy: { replicas: 2 }
    environment:
      <<: *environment
      EARMARK_FAIL_CLOSED: "true"

  projector:
    <<: *service
    command: [projector]
    deploy: { replicas: 2 }
    environment: *environment

  gateway:
    <<: *service
    command: [gateway]
    ports: ["127.0.0.1:8080:8080"]
    volumes: [gateway:/data]
    environment:
      <<: *environment
      EARMARK_HOST: 0.0.0.0
      EARMARK_PORT: "8080"
      EARMARK_TOKENS: '[{"name":"local","token":"${TOKEN:?set TOKEN to a long random secret}","scopes":["read","withdraw","settle"]}]'
      EARMARK_PRECHECK_POSTGRES: postgres://earmark@postgres/earmark
      EARMARK_PRECHECK_REDIS: redis://redis:6379

  dispatcher:
    <<: *service
    command: [dispatcher]
    profiles: [payouts]
    environment:
      <<: *environment
      EARMARK_RAIL: ${RAIL_URL:-}
      EARMARK_RAIL_SECRET: ${RAIL_SECRET:-}

  kafka:
    image: apache/kafka:4.1.2
    ports: ["127.0.0.1:9092:9092"]
    volumes: [kafka:/var/lib/kafka/data]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,SERVICES://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://localhost:9092,SERVICES://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,SERVICES:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: SERVICES
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"

  # To bring a volume of EventStoreDB 23.10 along, see docs/stores.md.
  eventstore:
    image: kurrentplatform/kurrentdb:26.0.3
    ports: ["127.0.0.1:2113:2113"]
    volumes: [eventstore:/var/lib/kurrentdb]
    environment:
      KURRENTDB_INSECURE: "true"
      KURRENTDB_CLUSTER_SIZE: "1"
      KURRENTDB_TELEMETRY_OPTOUT: "true"

  postgres:
    image: postgres:15
    volumes: [postgres:/var/lib/postgresql/data]
    environment:
      POSTGRES_USER: earmark
      POSTGRES_HOST_AUTH_METHOD: trust

  redis:
    image: redis:7
    command: [redis-server, --save, ""]

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: [./prometheus:/etc/prometheus:ro]

  grafana:
    image: grafana/grafana:11.1.0
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/datasources.yaml:/etc/grafana/provisioning/datasources/earmark.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/earmark.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/earmark.json:ro
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"

volumes:
  gateway:
  kafka:
  eventstore:
  postgres:
