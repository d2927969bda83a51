version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - exhaustive
    - forbidigo
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - testifylint
    - thelper
    - unconvert
    - unparam
    - usetesting
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    misspell:
      ignore-rules: [ect] # ECN-capable transport
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)$
          msg: a state machine is told the time
        - pattern: ^rand\.(Int|Uint|Float|NormFloat|ExpFloat|Perm|Shuffle|N$)
          pkg: ^math/rand/v2$
          msg: draw from a seeded generator that is passed in
        - pattern: ^(fmt\.Print(f|ln)?|print|println)$
          msg: a state machine does no I/O
    depguard:
      rules:
        # In a lax list, the longer prefix wins.
        units:
          list-mode: lax
          files: ["**/units/*.go", "!$test"]
          deny:
            - { pkg: github.com/wale/wale, desc: units is the bottom layer }
        lossmodule:
          list-mode: lax
          files: ["**/lossmodule/**", "!$test"]
          allow: [github.com/wale/wale/units]
          deny:
            - { pkg: github.com/wale/wale, desc: lossmodule imports only unit types }
        emulator:
          list-mode: lax
          files: ["**/emulator/**", "!$test"]
          allow:
            - github.com/wale/wale/emulator
            - github.com/wale/wale/internal
            - github.com/wale/wale/lossmodule
            - github.com/wale/wale/units
          deny:
            - { pkg: github.com/wale/wale, desc: the emulator knows no protocol and no harness }
            - { pkg: github.com/wale/wale/internal/transfer, desc: it imports protocols }
        protocols:
          list-mode: lax
          files: ["**/protocols/**", "!$test", "!**/protocoltest/**"]
          allow:
            - github.com/wale/wale/emulator$
            - github.com/wale/wale/internal
            - github.com/wale/wale/protocols
            - github.com/wale/wale/units
          deny:
            - { pkg: github.com/wale/wale, desc: a protocol knows no driver and no harness }
        command:
          list-mode: lax
          files: ["**/cmd/wale/**", "**/cli/**", "!$test"]
          allow:
            - github.com/wale/wale/cli
            - github.com/wale/wale/experiments
            - github.com/wale/wale/harness
            - github.com/wale/wale/internal/plaintext
            - github.com/wale/wale/internal/signals
          deny:
            - { pkg: github.com/wale/wale, desc: the command holds flags and exit codes only }
        # The steps of the harness, in the order of docs/architecture.md. None imports a later one.
        # A package that is not named here is a helper, which any step may import and which imports no step.
        harness-helpers:
          list-mode: lax
          files:
            - "**/harness/internal/**"
            - "**/harness/results/**"
            - "!**/harness/internal/{scenario,plan,measure,store,run,vm,machine,runfolder,bpf,steer,meter,summary,finding,view,plots,timeline,topology,page,scorepage,scorecard,report,chart,publish,search}/**"
            - "!$test"
          deny:
            - &scenario { pkg: github.com/wale/wale/harness/internal/scenario$, desc: it belongs to the step "Read" in docs/architecture.md }
            - &plan { pkg: github.com/wale/wale/harness/internal/plan$, desc: it belongs to the step "Plan" in docs/architecture.md }
            - &measure { pkg: github.com/wale/wale/harness/internal/measure$, desc: it belongs to the step "Measure" in docs/architecture.md }
            - &store { pkg: github.com/wale/wale/harness/internal/store$, desc: it belongs to the step "Save" in docs/architecture.md }
            - &run { pkg: github.com/wale/wale/harness/internal/run$, desc: it belongs to the step "Run" in docs/architecture.md }
            - &vm { pkg: github.com/wale/wale/harness/internal/vm, desc: it belongs to the step "Run" in docs/architecture.md }
            - &machine { pkg: github.com/wale/wale/harness/internal/machine$, desc: it belongs to the step "Run" in docs/architecture.md }
            - &runfolder { pkg: github.com/wale/wale/harness/internal/runfolder$, desc: it belongs to the step "Run" in docs/architecture.md }
            - &bpf { pkg: github.com/wale/wale/harness/internal/bpf$, desc: it belongs to the step "Run" in docs/architecture.md }
            - &steer { pkg: github.com/wale/wale/harness/internal/steer$, desc: it belongs to the step "Run" in docs/architecture.md }
            - &meter { pkg: github.com/wale/wale/harness/internal/meter$, desc: it belongs to the step "Run" in docs/architecture.md }
            - &summary { pkg: github.com/wale/wale/harness/internal/summary$, desc: it belongs to the step "Estimate" in docs/architecture.md }
            - &finding { pkg: github.com/wale/wale/harness/internal/finding$, desc: it belongs to the step "Find" in docs/architecture.md }
            - &scorecard { pkg: github.com/wale/wale/harness/internal/scorecard$, desc: it belongs to the step "Find" in docs/architecture.md }
            - &report { pkg: github.com/wale/wale/harness/internal/report$, desc: it belongs to the step "Show" in docs/architecture.md }
            - &view { pkg: github.com/wale/wale/harness/internal/view$, desc: it belongs to the step "Show" in docs/architecture.md }
            - &plots { pkg: github.com/wale/wale/harness/internal/plots$, desc: it belongs to the step "Show" in docs/architecture.md }
            - &page { pkg: github.com/wale/wale/harness/internal/page$, desc: it belongs to the step "Show" in docs/architecture.md }
            - &scorepage { pkg: github.com/wale/wale/harness/internal/scorepage$, desc: it belongs to the step "Publish" in docs/architecture.md }
            - &chart { pkg: github.com/wale/wale/harness/internal/chart$, desc: it belongs to the step "Show" in docs/architecture.md }
            - &publish { pkg: github.com/wale/wale/harness/internal/publish$, desc: it belongs to the step "Publish" in docs/architecture.md }
            - &search { pkg: github.com/wale/wale/harness/internal/search$, desc: it belongs to the step "Search" in docs/architecture.md }
        harness-read:
          list-mode: lax
          files: ["**/harness/internal/scenario/**", "!$test"]
          deny: [*plan, *measure, *store, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *summary, *finding, *scorecard, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        harness-plan:
          list-mode: lax
          files: ["**/harness/internal/plan/**", "!$test"]
          deny: [*measure, *store, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *summary, *finding, *scorecard, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        harness-measure:
          list-mode: lax
          files: ["**/harness/internal/measure/**", "!$test"]
          deny: [*store, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *summary, *finding, *scorecard, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        harness-save:
          list-mode: lax
          files: ["**/harness/internal/store/**", "!$test"]
          deny: [*run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *summary, *finding, *scorecard, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        harness-run:
          list-mode: lax
          files: ["**/harness/internal/{run,vm,machine,runfolder,bpf,steer,meter}/**", "!$test"]
          deny: [*summary, *finding, *scorecard, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        # The steps from here on read nothing but a results folder, so they cannot plan, measure or run.
        harness-estimate:
          list-mode: lax
          files: ["**/harness/internal/summary/**", "!$test"]
          deny: [*plan, *measure, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *finding, *scorecard, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        harness-find:
          list-mode: lax
          files: ["**/harness/internal/{finding,scorecard}/**", "!$test"]
          deny: [*plan, *measure, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *view, *plots, *page, *report, *chart, *scorepage, *publish, *search]
        harness-show:
          list-mode: lax
          files: ["**/harness/internal/{view,plots,timeline,topology,page,report,chart}/**", "!$test"]
          deny: [*plan, *measure, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *scorepage, *publish, *search]
        harness-publish:
          list-mode: lax
          files: ["**/harness/internal/{publish,scorepage}/**", "!$test"]
          deny: [*plan, *measure, *run, *vm, *machine, *runfolder, *bpf, *steer, *meter, *search]
        # wale fit's estimator runs no scenario itself, and its reader knows nothing of the estimator.
        harness-fit:
          list-mode: lax
          files: ["**/harness/internal/{fit,pcap}/**", "!$test"]
          allow:
            - github.com/wale/wale/harness/internal/pcap
            - github.com/wale/wale/harness/results
            - github.com/wale/wale/units
          deny:
            - { pkg: github.com/wale/wale, desc: a fit rests on the capture alone }
        state-machines:
          list-mode: lax
          files: ["**/emulator/*.go", "**/emulator/aqm/*.go", "**/lossmodule/**", "**/protocols/**", "**/units/*.go", "**/internal/wire/*.go", "!$test"]
          allow: [net/netip, math/rand/v2]
          deny:
            - { pkg: os, desc: a state machine does no I/O }
            - { pkg: net, desc: a state machine does no I/O }
            - { pkg: syscall, desc: a state machine does no I/O }
            - { pkg: golang.org/x/sys, desc: a state machine does no I/O }
            - { pkg: math/rand, desc: use a seeded generator of math/rand/v2 }
            - { pkg: crypto/rand, desc: runs must repeat }
  exclusions:
    presets: [std-error-handling]
    rules:
      # Drivers own the clock and the I/O.
      - path: ^(bench|cli|cmd|examples|harness|emulator/live|emulator/capture|internal/livetest|internal/progress|internal/signals|internal/transfer)/
        linters: [forbidigo]

formatters:
  enable: [gofmt, goimports]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
