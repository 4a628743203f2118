FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libsqlite3-mod-spatialite \
    && rm -rf /var/lib/apt/lists/*
COPY . /src
RUN pip install --no-cache-dir "/src[postgres]" \
    && rm -rf /src \
    && useradd --system --create-home --uid 10150 ladr \
    && install -d -o ladr -m 700 /data

USER ladr
ENV LADR_INSTANCE=/data
VOLUME /data
EXPOSE 10150
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:10150/health', timeout=4)"]
ENTRYPOINT ["ladr-lite"]
CMD ["serve", "--host", "0.0.0.0"]
