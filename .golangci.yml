version: "2"

run:
  timeout: 15m

linters:
  # Only linters that need no facts about dependencies, of which the Temporal server brings thousands.
  # .ci/lint adds the other two of the standard set: go vet, and staticcheck on the slim build.
  default: none
  enable:
    - errcheck
    - ineffassign
    - unconvert
    - unused
  settings:
    errcheck:
      exclude-functions:
        # Messages to a terminal: there is nowhere left to report their failure.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
