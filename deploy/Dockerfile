# The slim build, which joins a Postgres, a Temporal and a NATS that run elsewhere.
# From the root of the checkout: docker build -f deploy/Dockerfile -t swget .
FROM golang:1.26-bookworm AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 go build -tags slim -ldflags='-s -w' -o /swget ./cmd/swget

FROM debian:bookworm-slim
# curl is for health checks.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl tzdata \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home swget
COPY --from=build /swget /usr/local/bin/swget
USER 10001
WORKDIR /home/swget
EXPOSE 7480
ENTRYPOINT ["swget"]
CMD ["worker", "--listen", ":7480"]
