# One machine:   docker compose up --build
# With Celery:   ACAF_REDIS_URL=redis://redis:6379/0 docker compose --profile celery up --build
# Settings come from the shell or a file named .env; see docs/deployment.md.

x-acaf: &acaf
  build:
    context: .
    args:
      REQUIREMENTS: requirements-celery.txt
  env_file:
    - deploy/shell.env
    - path: .env
      required: false
      format: raw # or Compose would expand a $ in a password
  # From the shell, or else from .env. The shell's ACAF_HOST and ACAF_DATA_DIR would make no sense in a container.
  environment:
    RAW_ENV_FILE: "true"
    ACAF_PORT: ${ACAF_PORT:-8050}
    ACAF_URL_PREFIX:
    ACAF_PUBLIC_URL:
    ACAF_AUTH:
    ACAF_TOKEN:
    ACAF_READ_TOKEN:
    ACAF_USER_HEADER:
    ACAF_GROUP_HEADER:
    ACAF_EDITOR_GROUPS:
    ACAF_TRUSTED_PROXIES:
    ACAF_ALLOWED_HOSTS:
    ACAF_WORKERS:
    ACAF_QUEUE_LIMIT:
    ACAF_WEBHOOK_FORMAT:
    ACAF_REFRESH_TIME:
    ACAF_LOG_LEVEL:
    ACAF_MAX_UPLOAD_MB:
    ACAF_MAX_UNPACKED_MB:
    ACAF_MAX_SERIES:
    ACAF_MAX_FILES:
    ACAF_TOKEN_FILE:
    ACAF_READ_TOKEN_FILE:
    ACAF_PASSWORD_FILE:
    ACAF_REDIS_URL_FILE:
    ACAF_WEBHOOK_URL_FILE:
  volumes:
    - data:/data
  read_only: true
  tmpfs:
    - /tmp
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  init: true
  restart: unless-stopped

x-worker: &worker
  <<: *acaf
  profiles: [celery]
  depends_on: [redis]
  healthcheck:
    disable: true

services:
  monitor:
    <<: *acaf
    ports:
      - "${ACAF_PORT:-8050}:${ACAF_PORT:-8050}"

  worker:
    <<: *worker
    command: [acaf, worker]

  quick-worker:
    <<: *worker
    command: [acaf, worker, --quick-only]

  redis:
    image: redis:7-alpine
    profiles: [celery]
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  data:
