# Runs a scenario live. Copy this to .github/workflows/, and scenario.yaml to the top of your repository.
name: wale
on: [push, pull_request]
permissions:
  contents: read
env:
  SCENARIO: scenario.yaml
  WALE_VERSION: latest # or a tag or commit

jobs:
  run:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with: {go-version: stable, cache: false}
      - run: go install "github.com/wale/wale/cmd/wale@$WALE_VERSION"

      # Ubuntu 24.04 denies privileges in a user namespace, which live mode needs unless it has sudo.
      # A runner is thrown away after the job. On a machine that you keep, give wale an AppArmor profile.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: wale run "$SCENARIO" --strict --out "$RUNNER_TEMP/wale"

      - name: Show the tables in the job summary
        if: always()
        run: if [ -f "$RUNNER_TEMP/wale/summary.md" ]; then cat "$RUNNER_TEMP/wale/summary.md" >>"$GITHUB_STEP_SUMMARY"; fi
      - name: Upload the report and the pcaps
        if: always()
        uses: actions/upload-artifact@v7
        with:
          name: wale-results
          path: ${{ runner.temp }}/wale
          overwrite: true
