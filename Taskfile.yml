# Run with Task (https://taskfile.dev). `task` alone lists the targets.
#
# Only release passes flags that change how dependencies compile (-race, -trimpath, CGO_ENABLED): the Temporal
# server takes minutes to build, and this way one build of it serves the rest.
version: "3"

vars:
  VERSION:
    sh: git describe --tags --always --dirty 2>/dev/null || echo dev
  GOOS:
    sh: go env GOOS
  GOARCH:
    sh: go env GOARCH

tasks:
  default:
    silent: true
    cmd: '"{{.TASK_EXE}}" --list'

  build:
    desc: Build bin/swget
    cmd: go build -o bin/swget ./cmd/swget

  build:slim:
    desc: Build bin/swget-slim, which has no embedded services
    cmd: go build -tags slim -o bin/swget-slim ./cmd/swget

  test:
    desc: Run all tests; flags for go test follow --
    cmd: go test -timeout 25m ./... {{.CLI_ARGS}}

  lint:
    desc: Check formatting, and run go vet and golangci-lint
    cmd: .ci/lint

  faults:
    desc: Run the whole fault suite
    env:
      SWGET_FAULTS: full
    cmd: go test -timeout 60m -count 1 ./internal/test/e2e/faults {{.CLI_ARGS}}

  bench:
    desc: Measure against other tools; workloads to run follow --
    deps: [build]
    cmd: go run ./internal/test/bench {{.CLI_ARGS}}

  demo:
    desc: Run the paper's film example, offline
    deps: [build]
    cmd: bin/swget run -f examples/films.yaml {{.CLI_ARGS}}

  archive:
    desc: Pack the binary, README, docs and examples into dist/
    vars:
      NAME: swget_{{.VERSION | trimPrefix "v"}}_{{.GOOS}}_{{.GOARCH}}
    cmds:
      - rm -rf "dist/{{.NAME}}"
      - mkdir -p "dist/{{.NAME}}"
      - defer: rm -rf "dist/{{.NAME}}"
      - go build -buildvcs=auto -ldflags="-s -w" -o "dist/{{.NAME}}/swget" ./cmd/swget
      - cp -R LICENSE README.md docs examples "dist/{{.NAME}}/"
      - tar -C dist -czf "dist/{{.NAME}}.tar.gz" "{{.NAME}}"

  package:
    desc: Build this platform's archive, deb and rpm into dist/, with GoReleaser
    env:
      SWGET_LOCAL: "1"
    cmd: goreleaser release --snapshot --clean

  release:
    desc: Build every platform's archives and packages into dist/, from a tag, and publish nothing
    cmd: goreleaser release --clean --skip=publish
