description: >-
  The RATCP paper's web experiment (Figures 10-11), with Python's HTTP server, curl and the kernel's TCP. Requests arrive at random, for
  files of exponential size with a mean of 200 kB, on 2 Mbit/s with a round trip of 100 ms and a buffer of 30 kB. The paper has
  500 transfers. It needs root, and takes 15 minutes with --jobs 2.
duration: 1h # A run ends with its last transfer.

links:
  - {between: [server, router], jitter: 1ms, reverse: {jitter: 0, delay: 100ms}}
  - {between: [router, client], rate: 2Mbit, buffer: 20p, reverse: {rate: unlimited}}

commands:
  - name: web
    host: server
    congestion: $tcp
    background: true
    run: |
      cd "$(mktemp -d)" && trap 'rm -r "$PWD"' TERM
      python3 - <<'PYTHON'
      import os, random
      random.seed(1)
      for i in range(int(os.environ["transfers"])):
          with open(str(i), "wb") as file:
              file.truncate(round(random.expovariate(1 / 200_000)) + 1)
      PYTHON
      python3 -m http.server 80
  - name: users
    host: client
    wait_for: server
    run: |
      python3 - <<'PYTHON'
      import os, random, statistics, subprocess, time
      random.seed(2)
      arrivals = float(os.environ["load"]) * 250_000 / 200_000
      curls = []
      for i in range(int(os.environ["transfers"])):
          time.sleep(random.expovariate(arrivals))
          curls.append(subprocess.Popen(["curl", "-fsS", "-o", "/dev/null", "-w", "%{speed_download}", f"http://server/{i}"], stdout=subprocess.PIPE))
      rates = [float(curl.communicate()[0]) for curl in curls]
      print("mean", statistics.mean(rates) / 1000)
      raise SystemExit(any(curl.returncode for curl in curls))
      PYTHON
    metrics:
      transfer throughput: {regex: 'mean ([\d.]+)', unit: kB/s, better: higher}

sweep:
  transfers: [200]
  load: [0.5, 0.7] # The arrival rate times 200 kB, over the link's rate.
  tcp:
    - {label: Reno, name: reno, initial_window: 2}
    - {label: RATCP β=1, name: ratcp, initial_window: 2, base_rtt: min, shares: equal, pacing: false}
    - {label: RATCP β=4, name: ratcp, initial_window: 2, base_rtt: min, shares: equal, pacing: false, beta: 4}
figures:
  - {name: mean throughput of a transfer, metric: transfer throughput, unit: kB/s}
  - {name: dropped packets, metric: dropped_queue}
