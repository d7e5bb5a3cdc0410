version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - modernize
    - nilerr
    - noctx
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    # Imports point down the table in docs/architecture.md. Each rule bars a layer from all that is below it.
    depguard:
      rules:
        exported:
          list-mode: lax
          files: ["${config-path}/internal/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/pipelines
            - pkg: github.com/pegasus/pegasus/transforms
        pipelines:
          list-mode: lax
          files: ["${config-path}/transforms/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/pipelines
        report:
          list-mode: lax
          files: ["${config-path}/internal/**", "${config-path}/transforms/**", "!${config-path}/internal/report/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/report
        algorithms:
          list-mode: lax
          files: ["${config-path}/internal/**", "!${config-path}/internal/report/**", "!${config-path}/internal/algorithms/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/algorithms
        runners:
          list-mode: lax
          files: ["${config-path}/internal/**", "!${config-path}/internal/runners/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/runners
        transforms:
          list-mode: lax
          files: ["${config-path}/internal/**", "!${config-path}/internal/report/**", "!${config-path}/internal/algorithms/**", "!${config-path}/internal/runners/**", "!${config-path}/internal/transforms/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/transforms
            - pkg: github.com/apache/beam
        store:
          list-mode: lax
          files: ["${config-path}/internal/**", "!${config-path}/internal/report/**", "!${config-path}/internal/algorithms/**", "!${config-path}/internal/runners/**", "!${config-path}/internal/transforms/**", "!${config-path}/internal/store/**", "!${config-path}/internal/scratch/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/store
            - pkg: github.com/pegasus/pegasus/internal/scratch
        files:
          list-mode: lax
          files: ["${config-path}/internal/algorithms/**", "${config-path}/internal/report/**", "${config-path}/internal/coders/**", "${config-path}/internal/sketch/**", "${config-path}/internal/quad/**", "${config-path}/internal/radix/**", "${config-path}/internal/bitset/**", "${config-path}/internal/top/**", "${config-path}/internal/random/**", "${config-path}/internal/machine/**", "${config-path}/internal/fault/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/files
            - pkg: github.com/pegasus/pegasus/internal/cache
        coders:
          list-mode: lax
          files: ["${config-path}/internal/radix/**", "${config-path}/internal/bitset/**", "${config-path}/internal/top/**", "${config-path}/internal/random/**", "${config-path}/internal/machine/**", "${config-path}/internal/fault/**", "${config-path}/internal/cache/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/coders
        command:
          list-mode: lax
          files: ["${config-path}/cmd/**", "!$test"]
          deny:
            - pkg: github.com/pegasus/pegasus/internal/algorithms
            - pkg: github.com/pegasus/pegasus/internal/transforms
            - pkg: github.com/pegasus/pegasus/internal/store
            - pkg: github.com/pegasus/pegasus/internal/report
    errcheck:
      exclude-functions:
        # Closing what was only read loses nothing.
        - (io.ReadCloser).Close
        - (*io.PipeReader).Close
        # A terminal that cannot be written to cannot be told so.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true

formatters:
  enable:
    - gofumpt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/pegasus/pegasus

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
