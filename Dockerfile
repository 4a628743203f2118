# Any Debian image with Python 3.11 or later will do.
ARG BASE=python:3.11-slim-bookworm
FROM ${BASE}

RUN apt-get update \
    && apt-get install -y --no-install-recommends libsqlite3-mod-spatialite \
    && rm -rf /var/lib/apt/lists/*
COPY . /src
RUN python3 -m venv /opt/ladr-lite \
    && /opt/ladr-lite/bin/pip install --no-cache-dir --constraint /src/requirements.lock "/src[postgres]" \
    && rm -rf /src \
    && useradd --system --create-home --uid 10150 ladr \
    && install -d -o ladr -m 700 /data

USER ladr
ENV LADR_INSTANCE=/data PATH=/opt/ladr-lite/bin:/usr/local/bin:/usr/bin:/bin
VOLUME /data
EXPOSE 10150
HEALTHCHECK --interval=30s --timeout=15s --start-period=20s CMD ["ladr-lite", "health"]
ENTRYPOINT ["ladr-lite"]
CMD ["serve", "--host", "0.0.0.0"]
