version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    # The layers of docs/architecture.md. Tests, and the packages that only serve them, may import any.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files: ["${config-path}/analysis/**", "${config-path}/shaders/**", "!$test"]
          deny: &module
            - pkg: github.com/lotka-sim/lotka
              desc: docs/architecture.md does not allow it in this layer
        meanfield:
          list-mode: lax
          files: ["${config-path}/meanfield/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/analysis
        core:
          list-mode: lax
          files: ["${config-path}/internal/core/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
        scheme:
          list-mode: lax
          files: ["${config-path}/internal/scheme/**", "!$test", "!${config-path}/internal/scheme/*/*test/*.go"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/internal/scheme/
        opengl:
          list-mode: lax
          files: ["${config-path}/internal/opengl/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/shaders
            - github.com/lotka-sim/lotka/internal/opengl
        output:
          list-mode: lax
          files: ["${config-path}/internal/output/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/analysis
            - github.com/lotka-sim/lotka/internal/output/
        backend:
          list-mode: lax
          files: ["${config-path}/internal/backend/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/internal/opengl$
        reference:
          list-mode: lax
          files: ["${config-path}/reference/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/internal/scheme/particles$
            - github.com/lotka-sim/lotka/internal/backend
        cpu:
          list-mode: lax
          files: ["${config-path}/cpu/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/internal/scheme/
            - github.com/lotka-sim/lotka/internal/backend
            - github.com/lotka-sim/lotka/cpu/internal/
        gpu:
          list-mode: lax
          files: ["${config-path}/gpu/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/internal/scheme/
            - github.com/lotka-sim/lotka/internal/opengl
            - github.com/lotka-sim/lotka/internal/backend
            - github.com/lotka-sim/lotka/gpu/internal/
        run:
          list-mode: lax
          files: ["${config-path}/internal/run/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/analysis
            - github.com/lotka-sim/lotka/internal/opengl$
            - github.com/lotka-sim/lotka/internal/output/
            - github.com/lotka-sim/lotka/internal/backend
            - github.com/lotka-sim/lotka/reference
            - github.com/lotka-sim/lotka/cpu
            - github.com/lotka-sim/lotka/gpu
            - github.com/lotka-sim/lotka/internal/run/
        study:
          list-mode: lax
          files: ["${config-path}/internal/study/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/analysis
            - github.com/lotka-sim/lotka/meanfield
            - github.com/lotka-sim/lotka/internal/opengl$
            - github.com/lotka-sim/lotka/internal/output/
            - github.com/lotka-sim/lotka/internal/backend
            - github.com/lotka-sim/lotka/internal/run/
            - github.com/lotka-sim/lotka/internal/scheme/stream
            - github.com/lotka-sim/lotka/internal/study/
        validate:
          list-mode: lax
          files: ["${config-path}/validate/**", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/analysis
            - github.com/lotka-sim/lotka/internal/scheme/
            - github.com/lotka-sim/lotka/internal/output/
            - github.com/lotka-sim/lotka/internal/backend
            - github.com/lotka-sim/lotka/internal/run/
            - github.com/lotka-sim/lotka/validate/internal/
        lotka:
          list-mode: lax
          files: ["${config-path}/*.go", "!$test"]
          deny: *module
          allow:
            - github.com/lotka-sim/lotka/internal/core/
            - github.com/lotka-sim/lotka/internal/output/
            - github.com/lotka-sim/lotka/internal/backend
            - github.com/lotka-sim/lotka/internal/run/
        drivers:
          list-mode: lax
          files: [$all, "!${config-path}/internal/opengl/*.go", "!${config-path}/cmd/internal/window/*.go"]
          deny:
            - pkg: github.com/go-gl
              desc: only packages opengl and window call OpenGL
  exclusions:
    generated: disable

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
