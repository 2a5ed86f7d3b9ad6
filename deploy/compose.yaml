# One host: gRPC on 127.0.0.1:50051, the console and HTTP on 127.0.0.1:8750, workers, Redis and Prometheus.
# docs/operations.md says what goes in secrets/.
name: shopfront

x-shopfront: &shopfront
  image: shopfront
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    redis: {condition: service_healthy}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:9464/readyz')"]
    start_period: 3m

x-environment: &environment
  SHOPFRONT_REDIS_URL: redis://:${REDIS_PASSWORD:?set it to letters and digits}@redis:6379/0
  SHOPFRONT_HOST: 0.0.0.0
  SHOPFRONT_METRICS_PORT: "9464"

services:
  api:
    <<: *shopfront
    # Only here: two builds of one tag would race.
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [serve, --workers, "0"]
    environment:
      <<: *environment
      SHOPFRONT_HTTP_PORT: "8750"
      SHOPFRONT_KEYS_FILE: /secrets/keys.json
      SHOPFRONT_TLS_CERT: /secrets/tls.crt
      SHOPFRONT_TLS_KEY: /secrets/tls.key
      SHOPFRONT_RETENTION_DAYS: "30"
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8750:8750"]
    volumes: ["./secrets:/secrets:ro"]
    deploy:
      resources:
        limits: {memory: 2G}

  worker:
    <<: *shopfront
    pull_policy: never
    depends_on:
      api: {condition: service_started}
      redis: {condition: service_healthy}
    command: [worker]
    environment: *environment
    volumes: ["kernels:/cache"]
    stop_grace_period: 30s
    deploy:
      replicas: 2
      resources:
        limits: {cpus: "2", memory: 2G}

  redis:
    image: valkey/valkey:9
    command: [valkey-server, --requirepass, "${REDIS_PASSWORD}", --appendonly, "yes", --appendfsync, always,
              --maxmemory, "${REDIS_MAXMEMORY:-4gb}", --maxmemory-policy, noeviction]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD}
    volumes: ["store:/data"]
    restart: unless-stopped
    healthcheck:
      test: [CMD-SHELL, "valkey-cli ping | grep PONG"]
      interval: 2s

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./monitoring:/etc/prometheus:ro"]
    restart: unless-stopped

volumes:
  kernels:
  store:
