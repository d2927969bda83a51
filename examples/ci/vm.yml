# Runs a scenario in vm mode, where a busy runner degrades no run. Copy this to .github/workflows/, and scenario.yaml
# to the top of your repository.
name: wale in vm mode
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
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends qemu-system-x86

      # Only root may read the runner's own kernel. To keep figures from changing with Ubuntu's updates, name a release.
      - name: Unpack a kernel
        working-directory: ${{ runner.temp }}
        run: |
          release=$(apt-cache depends linux-image-virtual | grep -om1 '[0-9][0-9.-]*-generic')
          apt-get download "linux-image-$release" "linux-modules-$release"
          for package in linux-*.deb; do dpkg-deb -x "$package" kernel; done
      - run: wale run "$SCENARIO" --mode vm --kernel "$RUNNER_TEMP/kernel" --strict --out "$RUNNER_TEMP/wale"

      - name: Show the tables in the job summary
        if: always()
        run: if [ -f "$RUNNER_TEMP/wale/summary.md" ]; then cat "$RUNNER_TEMP/wale/summary.md" >>"$GITHUB_STEP_SUMMARY"; fi
      - name: Upload the report and the pcaps
        if: always()
        uses: actions/upload-artifact@v7
        with:
          name: wale-vm-results
          path: ${{ runner.temp }}/wale
          overwrite: true
