FROM python:3.11-slim-bookworm AS build
ARG REQUIREMENTS=requirements.txt
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
COPY requirements*.txt ./
RUN python -m venv /opt/acaf && /opt/acaf/bin/pip install --only-binary :all: -r "$REQUIREMENTS"
COPY pyproject.toml README.md LICENSE ./
COPY acaf_core acaf_core
COPY acaf_app acaf_app
COPY pages pages
COPY assets assets
RUN /opt/acaf/bin/pip install --no-deps . \
    && NUMBA_CACHE_DIR=/opt/acaf/share /opt/acaf/bin/python -P -c "from acaf_core.workspace import warm_up; warm_up()"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/acaf /opt/acaf
RUN install -d -o 10001 -g 10001 -m 0700 /data
# The root is read-only, so the kernels are copied to NUMBA_CACHE_DIR at start. Another processor compiles its own there.
ENV PATH=/opt/acaf/bin:$PATH \
    HOME=/data \
    ACAF_HOST=0.0.0.0 \
    ACAF_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/data/kernels \
    PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ.get('ACAF_PORT') or 8050)); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["acaf", "serve"]
