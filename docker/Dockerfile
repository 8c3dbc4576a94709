FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/orem \
 && /opt/orem/bin/pip install --no-cache-dir -c requirements-dev.txt '.[s3]'

FROM python:3.11-slim-bookworm
RUN apt-get update \
 && apt-get install -y --no-install-recommends \
      libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 openssl libengine-gost-openssl \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --create-home orem \
 && install -d -o orem -g orem -m 700 /data
COPY --from=build /opt/orem /opt/orem
ENV PATH=/opt/orem/bin:$PATH OREM_DATA_DIR=/data
USER 10001
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["orem"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
