# One machine:   docker compose up --build
# With Celery:   ACAF_REDIS_URL=redis://redis:6379/0 docker compose --profile celery up --build
# Other settings go in a file named .env; see docs/deployment.md.

x-acaf: &acaf
  build:
    context: .
    args:
      REQUIREMENTS: requirements-celery.txt
  env_file:
    - path: .env
      required: false
  environment:
    ACAF_REDIS_URL: ${ACAF_REDIS_URL:-}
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
