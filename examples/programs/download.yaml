description: How long curl takes for 200 kB on each kind of network.
duration: 30s
repeats: 2

links:
  - {between: [client, server], profile: $network}

commands:
  - name: web
    host: server
    run: cd "$(mktemp -d)" && trap 'rm -r "$PWD"' TERM && head -c 200000 /dev/urandom >file && python3 -m http.server 80
    background: true
  - name: fetch
    host: client
    wait_for: server
    run: curl -fsS -o /dev/null -w '%{json}' http://server/file
    metrics:
      download: {json: .time_total, unit: s, better: lower}
      first byte: {json: .time_starttransfer * 1000, unit: ms, better: lower}

sweep:
  network: [3g, dsl, lte, wifi]
baseline: {network: lte}

expect:
  - {name: The file arrives within 5 s everywhere, metric: download, at_most: 5s}
