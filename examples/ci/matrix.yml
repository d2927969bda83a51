# Spreads a sweep over a matrix of runners, and merges it.
# Copy this to .github/workflows/, and scenario.yaml to the top of your repository.
name: wale sweep
on: workflow_dispatch
permissions:
  contents: read
env:
  SCENARIO: scenario.yaml
  WALE_VERSION: latest # better a tag or commit: shards merge only if one version made them all

jobs:
  shard:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with: {go-version: stable, cache: false}
      - run: go install "github.com/wale/wale/cmd/wale@$WALE_VERSION"

      # Ubuntu 24.04 denies privileges in a user namespace, which live mode needs unless it has sudo.
      # A runner is thrown away after the job. On a machine that you keep, give wale an AppArmor profile.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      # --strict waits for the merge, since no shard alone can test every expectation.
      - run: wale run "$SCENARIO" --shard ${{ matrix.shard }}/${{ strategy.job-total }} --out "$RUNNER_TEMP/shards/${{ matrix.shard }}"

      # The artifact holds the shard's folder, since download-artifact makes none when it finds only one artifact.
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: wale-shard-${{ matrix.shard }}
          path: ${{ runner.temp }}/shards
          overwrite: true

  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/setup-go@v6
        with: {go-version: stable, cache: false}
      - run: go install "github.com/wale/wale/cmd/wale@$WALE_VERSION"
      - uses: actions/download-artifact@v8
        with: {pattern: wale-shard-*, path: shards, merge-multiple: true}
      - run: wale report shards/* --strict --out merged

      - name: Show the tables in the job summary
        if: always()
        run: if [ -f merged/summary.md ]; then cat merged/summary.md >>"$GITHUB_STEP_SUMMARY"; fi
      - name: Upload the report and the pcaps
        if: always()
        uses: actions/upload-artifact@v7
        with: {name: wale-results, path: merged, overwrite: true}
