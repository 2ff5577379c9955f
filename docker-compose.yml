# Stopcheck on a server. docs/deployment.md says what goes in the .env file beside this one.
name: stopcheck

x-service: &service
  restart: unless-stopped
  logging:
    driver: local # rotates its files

x-stopcheck: &stopcheck
  <<: *service
  image: stopcheck
  pull_policy: never # `migrate` builds it
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env # any other variable of docs/configuration.md
  environment:
    DATABASE_URL: postgresql://stopcheck@database:5432/stopcheck
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env} # apart from the address, so that it may hold any character
    REDIS_URL: redis://redis:6379/0
    STOPCHECK_SECRET_KEY: ${STOPCHECK_SECRET_KEY:?set it in .env}
    STOPCHECK_HOSTS: ${STOPCHECK_HOST:?set it in .env}
    STOPCHECK_HTTPS: "true"
    STOPCHECK_ALIVE_FILE: /tmp/alive
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

x-health: &health
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 1m

x-alive: &alive
  <<: *health
  test: [CMD-SHELL, 'find "$$STOPCHECK_ALIVE_FILE" -mmin -2 | grep -q .']

services:
  proxy:
    <<: *service
    image: caddy:2
    command: caddy run --config /etc/caddy/Caddyfile --adapter caddyfile
    environment:
      STOPCHECK_HOST: ${STOPCHECK_HOST:?set it in .env}
    ports: ["80:80", "443:443"]
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on:
      web: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:2020/"]

  migrate:
    <<: *stopcheck
    build: .
    command: stopcheck migrate --no-input
    restart: "no"
    volumes:
      - home:/var/lib/stopcheck # it moves the uploads that the first release left here into the database
    depends_on:
      database: { condition: service_healthy }

  web:
    <<: *stopcheck
    command: gunicorn --config python:stopcheck.web --bind 0.0.0.0:8000
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz')"]

  # Plans and calibrations. To run more of them at once: docker compose up -d --scale worker-solves=3
  worker-solves:
    <<: *stopcheck
    command: celery --app stopcheck.celery --skip-checks worker --queues solves --concurrency 1 --without-gossip --without-mingle
    healthcheck: *alive

  # Imports, comparisons and the scheduler's checks, which a long solve must not hold up.
  worker-quick:
    <<: *stopcheck
    command: celery --app stopcheck.celery --skip-checks worker --queues quick --concurrency 2 --without-gossip --without-mingle
    healthcheck: *alive

  beat:
    <<: *stopcheck
    command: celery --app stopcheck.celery --skip-checks beat
    healthcheck: *alive

  database:
    <<: *service
    image: postgres:15
    shm_size: 256m
    environment:
      POSTGRES_USER: stopcheck
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, stopcheck]

  # It saves nothing: jobs are rows in the database. Redis wakes the workers and counts requests.
  redis:
    <<: *service
    image: redis:7
    command: [redis-server, --save, ""]
    healthcheck:
      <<: *health
      test: [CMD, redis-cli, ping]

networks:
  default:
    enable_ipv6: true # without it, Docker relays IPv6 clients to the proxy from one address of its own

volumes:
  certificates:
  database:
  home:
