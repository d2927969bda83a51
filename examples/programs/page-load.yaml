description: Headless Chromium loads a page with twelve scripts of 30 kB, and the page reports its own timing.
duration: 60s

links:
  - {between: [client, server], profile: $network}

commands:
  - name: web
    host: server
    background: true
    run: |
      cd "$(mktemp -d)" && trap 'rm -r "$PWD"' TERM
      for i in $(seq 12); do
        printf '//%s' "$(head -c 22500 /dev/urandom | base64 -w 0)" >"$i.js"
        echo "<script defer src=$i.js></script>"
      done >index.html
      echo '<body onload="document.body.append(`took ${performance.now() - performance.getEntriesByType(`navigation`)[0].connectStart} ms`)">' >>index.html
      python3 -m http.server 80
  - name: browse
    host: client
    wait_for: server
    run: |
      profile=$(mktemp -d) && trap 'rm -rf "$profile"' EXIT
      [ "$(id -u)" != 0 ] || set -- --no-sandbox # Chromium's own does not start as root
      chromium "$@" --headless --disable-gpu --no-first-run --disable-background-networking --user-data-dir="$profile" --dump-dom http://server/
    metrics:
      load: {regex: 'took ([\d.]+) ms', unit: ms, better: lower}

sweep:
  network: [3g, lte]

expect:
  - {name: On 3G the link alone takes 1.8 s, metric: load, case: {network: 3g}, at_least: 1.8s}
