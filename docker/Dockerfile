# Build from the repository's root. The targets are `service`, and `neo4j` with the plugin.

FROM maven:3.9.9-eclipse-temurin-17 AS plugin
COPY procedures/plugin /plugin
RUN mvn --batch-mode --quiet --file /plugin/pom.xml package

FROM neo4j:5.26.30-community AS neo4j
COPY --from=plugin --chown=neo4j:neo4j /plugin/target/neo4j-frp.jar /var/lib/neo4j/plugins/
USER neo4j
HEALTHCHECK --interval=10s --start-period=60s CMD ["wget", "--quiet", "--output-document=/dev/null", "http://127.0.0.1:7474/"]

FROM python:3.13.7-slim-bookworm AS service
COPY pyproject.toml README.md docker/constraints.txt /source/
COPY neo4j_frp /source/neo4j_frp
COPY procedures /source/procedures
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[service]" \
    && useradd --uid 10001 frp \
    && install --directory --owner frp /cache
# Compiled code is for one kind of processor, and `generic` is any that the image runs on.
ARG CPU=generic
ENV NUMBA_CPU_NAME=$CPU NUMBA_CPU_FEATURES=""
RUN frp compile
USER 10001
ENV FRP_CACHE_DIR=/cache/oracles XDG_CACHE_HOME=/cache
EXPOSE 8765
HEALTHCHECK --interval=10s --start-period=30s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8765/health', timeout=8)"]
CMD ["frp", "serve", "--host", "0.0.0.0"]
