ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
# The caches keep the dependencies, downloaded and compiled, from one build to the next.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked && cp target/release/packline /packline

FROM ${BUILD_IMAGE} AS build-kube
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --package packline-kube && cp target/release/packline-kube /packline-kube

# The Kubernetes controller: docker build --target kube
FROM ${RUNTIME_IMAGE} AS kube
COPY --from=build-kube /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build-kube /packline-kube /usr/local/bin/packline-kube
USER 10001:10001
ENTRYPOINT ["packline-kube"]

# The server. As the last stage, it is the default.
FROM ${RUNTIME_IMAGE} AS runtime
# For TLS to PostgreSQL.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /packline /usr/local/bin/packline
RUN install -d -o 10001 -g 10001 /data
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV PACKLINE_LISTEN=0.0.0.0:8080 \
    PACKLINE_DATABASE=/data/packline.db
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["packline", "healthcheck"]
ENTRYPOINT ["packline"]
CMD ["serve"]
