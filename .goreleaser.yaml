# `task release` builds every platform into dist/. `task package` sets SWGET_LOCAL, which builds only this
# machine's, with the flags of a plain `go build`, so that the Temporal server is not compiled again.
version: 2
project_name: swget

before:
  hooks:
    - deploy/package/generate bin/package

builds:
  - &build
    id: linux_amd64
    targets: [linux_amd64_v1]
    skip: '{{ and (isEnvSet "SWGET_LOCAL") (ne (print .Runtime.Goos "_" .Runtime.Goarch) "linux_amd64") }}'
    main: ./cmd/swget
    binary: swget
    env:
      - '{{ if not (isEnvSet "SWGET_LOCAL") }}CGO_ENABLED=0{{ end }}'
    flags:
      # The Go tool then records the tag as the version.
      - -buildvcs=auto
      - '{{ if not (isEnvSet "SWGET_LOCAL") }}-trimpath{{ end }}'
      # Leaves Envoy's API out of the Cloud Storage client, which Temporal links for an archive that is off.
      - '{{ if not (isEnvSet "SWGET_LOCAL") }}-tags=disable_grpc_modules{{ end }}'
    ldflags: [-s -w]
    mod_timestamp: "{{ .CommitTimestamp }}"
  - <<: *build
    id: linux_arm64
    targets: [linux_arm64_v8.0]
    skip: '{{ and (isEnvSet "SWGET_LOCAL") (ne (print .Runtime.Goos "_" .Runtime.Goarch) "linux_arm64") }}'
  - <<: *build
    id: darwin_amd64
    targets: [darwin_amd64_v1]
    skip: '{{ and (isEnvSet "SWGET_LOCAL") (ne (print .Runtime.Goos "_" .Runtime.Goarch) "darwin_amd64") }}'
  - <<: *build
    id: darwin_arm64
    targets: [darwin_arm64_v8.0]
    skip: '{{ and (isEnvSet "SWGET_LOCAL") (ne (print .Runtime.Goos "_" .Runtime.Goarch) "darwin_arm64") }}'

archives:
  - formats: [tar.gz]
    name_template: "swget_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    files:
      - LICENSE
      - README.md
      - docs
      - examples
      - { src: bin/package/completions/*, dst: completions }
      - { src: bin/package/swget.1.gz, dst: man, strip_parent: true }

nfpms:
  - formats: [deb, rpm]
    file_name_template: "{{ .ConventionalFileName }}"
    maintainer: The swget authors
    homepage: https://github.com/nautilod/swget
    license: MIT
    section: web
    description: |-
      Durable harvester for Linked Data
      swget follows the links that a NautiLOD expression picks, on the Web, in dumps
      and on SPARQL endpoints, and leaves all that it saw in SQL.
    overrides:
      deb:
        recommends: [ca-certificates, postgresql]
      rpm:
        recommends: [ca-certificates, postgresql-server]
    scripts:
      postinstall: deploy/package/postinstall
      preremove: deploy/package/preremove
    contents:
      - { src: deploy/package/system/swget.service, dst: /usr/lib/systemd/system/swget.service }
      - { src: deploy/package/user/swget.service, dst: /usr/lib/systemd/user/swget.service }
      - { src: deploy/package/swget.env, dst: /etc/swget/swget.env, type: config|noreplace, file_info: { mode: 0600 } }
      - { src: bin/package/swget.1.gz, dst: /usr/share/man/man1/swget.1.gz }
      - { src: bin/package/completions/swget.bash, dst: /usr/share/bash-completion/completions/swget }
      - { src: bin/package/completions/swget.fish, dst: /usr/share/fish/vendor_completions.d/swget.fish }
      - { src: bin/package/completions/swget.zsh, dst: /usr/share/zsh/vendor-completions/_swget, packager: deb }
      - { src: bin/package/completions/swget.zsh, dst: /usr/share/zsh/site-functions/_swget, packager: rpm }
      - { src: LICENSE, dst: /usr/share/doc/swget/copyright, packager: deb }
      - { src: LICENSE, dst: /usr/share/licenses/swget/LICENSE, type: license, packager: rpm }
      - { src: README.md, dst: /usr/share/doc/swget/README.md }
      - { src: docs, dst: /usr/share/doc/swget/docs, type: tree }
      - { src: examples, dst: /usr/share/doc/swget/examples, type: tree }

checksum:
  name_template: checksums.txt

# Named here so that a checkout without a remote will do.
release:
  github: { owner: nautilod, name: swget }
