# Three replicas on PostgreSQL, behind nginx:
#
#   export POSTGRES_PASSWORD=... PACKLINE_WRITE_TOKENS=...
#   docker compose --file deploy/compose.yaml up
name: packline-replicas

x-replica: &replica
  build: ..
  environment:
    PACKLINE_DATABASE: postgres://packline@postgres/packline
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    PACKLINE_WRITE_TOKENS: ${PACKLINE_WRITE_TOKENS:?choose a token for clients}
    PACKLINE_READ_TOKENS: ${PACKLINE_READ_TOKENS:-}
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped

services:
  replica1: *replica
  replica2: *replica
  replica3: *replica

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: packline
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "packline"]
      interval: 2s
      retries: 30
    volumes:
      - postgres:/var/lib/postgresql/data
    restart: unless-stopped

  nginx:
    image: nginx:stable
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    # nginx looks the replicas' addresses up as it starts, so it restarts when one is replaced.
    depends_on:
      replica1: &replica-is-up
        condition: service_healthy
        restart: true
      replica2: *replica-is-up
      replica3: *replica-is-up
    restart: unless-stopped

volumes:
  postgres:
