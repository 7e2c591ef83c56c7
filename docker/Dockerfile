# From the repository's root: docker build -f docker/Dockerfile -t vere-rs .

FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin vere && strip target/release/vere

# For compose.replicated.yaml. It is the etcd that the tests use.
FROM debian:bookworm-slim AS etcd
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends etcd-server etcd-client \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -m 700 -o 1000 -g 1000 /etcd
USER 1000:1000
VOLUME /etcd
HEALTHCHECK --interval=5s CMD ["etcdctl", "endpoint", "health"]
ENTRYPOINT ["etcd", "--data-dir=/etcd"]

FROM debian:bookworm-slim AS vere
# Debian keeps only the newest version of a package, so a pinned one would soon not build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 1000 --user-group --create-home urbit \
    && install -d -m 700 -o 1000 -g 1000 /urbit /archive
COPY --from=build /source/target/release/vere /usr/bin/vere
COPY docker/start-urbit /usr/bin/start-urbit
USER 1000:1000
VOLUME /urbit
WORKDIR /urbit
EXPOSE 80/tcp 34343/udp
# A first start downloads a pill and boots it.
HEALTHCHECK --interval=30s --timeout=20s --start-period=15m CMD ["start-urbit", "--health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["start-urbit"]
