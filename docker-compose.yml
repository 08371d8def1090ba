# The cluster mode: docker compose up --build --scale worker=3
name: optiswarm

x-optiswarm: &optiswarm
  build: .
  init: true
  environment:
    OPTISWARM_DATABASE_URL: postgresql://optiswarm@postgres/optiswarm
    PGPASSWORD: ${POSTGRES_PASSWORD:-optiswarm}  # outside the URL, where @ or / would have to be escaped
    OPTISWARM_REDIS_URL: redis://redis:6379/0
    # The port is published on loopback only. Once a key exists, every caller needs one all the same.
    OPTISWARM_ALLOW_ANONYMOUS: "true"
    OPTISWARM_ALLOWED_HOSTS: api
    # Processes in each worker container. By default every container would start one for each core of the host.
    OPTISWARM_WORKERS: "2"

x-after-migration: &after-migration
  migrate: {condition: service_completed_successfully}
  redis: {condition: service_healthy}

services:
  migrate:
    <<: *optiswarm
    command: [optiswarm, migrate]
    healthcheck: {disable: true}
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: *optiswarm
    command: [optiswarm, serve, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
    depends_on: *after-migration
    restart: unless-stopped

  worker:
    <<: *optiswarm
    command: [optiswarm, worker]
    healthcheck: {disable: true}
    depends_on: *after-migration
    restart: unless-stopped

  postgres:
    image: postgres:17
    # An API container takes at most 20 and a worker's process 3, so this serves 75 worker containers.
    command: [postgres, -c, max_connections=500]
    environment:
      POSTGRES_USER: optiswarm
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-optiswarm}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, optiswarm]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
  redis:
