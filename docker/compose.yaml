# Copy env.example to .env, fill it in, and see docs/deployment.md.

x-orem: &orem
  build:
    context: ..
    dockerfile: docker/Dockerfile
  env_file: .env
  environment:
    OREM_DATABASE_URL: postgres://orem:${POSTGRES_PASSWORD:?set it in .env}@postgres/orem
    OREM_BROKER_URL: redis://redis:6379/0
    # The port is published on loopback alone, and the proxy arrives from Docker's own address.
    OREM_TRUSTED_PROXY: "*"
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  web:
    <<: *orem
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    stop_grace_period: 45s
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8000/healthz", timeout=8)
      timeout: 10s
      start_period: 2m

  worker:
    <<: *orem
    command: [worker, --processes, "2"]
    stop_grace_period: 5m

  beat:
    <<: *orem
    command: [beat]

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: orem
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256m
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, orem]
      interval: 5s
      retries: 20

  redis:
    image: redis:7
    # It keeps nothing: every job is a row in the database, and beat re-sends what is lost.
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  data:
  database:
