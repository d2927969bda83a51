name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    # Debian, because Ubuntu's chromium is a snap. Privileged, because live tests make namespaces.
    container:
      image: golang:1.26-bookworm
      options: --privileged --init
    steps:
      - uses: actions/checkout@v5
      - name: Trust the checkout, which another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Let ordinary users have user namespaces
        run: echo 0 >/proc/sys/kernel/apparmor_restrict_unprivileged_userns
      - run: .ci/run

  # As a user would have it: a plain runner, Ubuntu's QEMU and kernel, and no privilege for wale.
  vm:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with: {go-version-file: go.mod}
      - run: go install ./cmd/wale
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends qemu-system-x86
      - name: Unpack a kernel
        working-directory: ${{ runner.temp }}
        run: |
          release=$(apt-cache depends linux-image-virtual | grep -om1 '[0-9][0-9.-]*-generic')
          apt-get download "linux-image-$release" "linux-modules-$release"
          for package in linux-*.deb; do dpkg-deb -x "$package" kernel; done
      - run: wale run examples/ci/scenario.yaml --mode vm --kernel "$RUNNER_TEMP/kernel" --strict --out "$RUNNER_TEMP/wale"
