# A cluster on one machine: the three services, swget serve, and two more workers.
# docs/cluster.md says how to start it. Only the web UI's port is published, on loopback.
name: swget

x-swget: &swget
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  # Longer than --drain, so that work under way is committed before the kill.
  stop_grace_period: 30s
  environment:
    SWGET_DATABASE_URL: postgres://swget:${POSTGRES_PASSWORD:?set it in deploy/.env}@postgres:5432/swget?sslmode=disable
    SWGET_NATS_URL: nats://${NATS_TOKEN:?set it in deploy/.env}@nats:4222
    SWGET_TEMPORAL_ADDRESS: temporal:7233
    SWGET_UI_TOKEN: ${SWGET_UI_TOKEN:?set it in deploy/.env}
  depends_on:
    postgres: { condition: service_healthy }
    nats: { condition: service_healthy }
    temporal: { condition: service_healthy }
  healthcheck:
    test: [CMD, curl, -fsS, "http://127.0.0.1:7480/readyz"]
    interval: 10s

services:
  serve:
    <<: *swget
    command: [serve, --listen, ":7480"]
    ports: ["127.0.0.1:7480:7480"]

  worker:
    <<: *swget
    deploy:
      replicas: 2

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, max_connections=400, -c, shared_buffers=256MB, -c, max_wal_size=4GB]
    shm_size: 256mb
    environment:
      POSTGRES_USER: swget
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, swget]
      interval: 2s
      retries: 30

  nats:
    image: nats:2-alpine
    restart: unless-stopped
    command: [nats-server, --auth, "${NATS_TOKEN}", --http_port, "8222"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 2s
      retries: 30

  # Temporal's single-process server. It holds no results, so its loss costs only a delay.
  temporal:
    image: temporalio/temporal
    restart: unless-stopped
    # A new volume belongs to root.
    user: "0:0"
    command: [server, start-dev, --ip, 0.0.0.0, --db-filename, /data/temporal.db]
    volumes: ["temporal:/data"]
    healthcheck:
      test: [CMD, temporal, operator, cluster, health]
      interval: 2s
      retries: 30

volumes:
  postgres:
  temporal:
