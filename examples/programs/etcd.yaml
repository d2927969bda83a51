name: etcd
description: etcd in three regions. Its leader is cut off, and later a member is killed and started again.
duration: 60s

links:
  - {between: [us, eu], rate: 100Mbit, delay: 40ms}
  - {between: [us, ap], rate: 100Mbit, delay: 70ms}
  - {between: [eu, ap], rate: 100Mbit, delay: 110ms}

changes:
  - {at: 8s, partition: us}
  - {at: 22s, heal: true}
  - {at: 25s, kill: etcd-ap}
  - {at: 28s, start: etcd-ap}

commands:
  - {name: wipe, host: us, run: rm -rf etcd-data}
  - name: etcd-us
    host: us
    start: 500ms
    background: true
    run: &member |
      name=$(hostname)
      # The first leader is us, since it runs out of patience first.
      if [ "$name" = us ]; then patience=900; else patience=2000; fi
      exec etcd --name "$name" --data-dir "etcd-data/$name" --logger zap \
        --election-timeout $patience --initial-election-tick-advance=false --pre-vote \
        --listen-peer-urls http://0.0.0.0:2380 --initial-advertise-peer-urls "http://$name:2380" \
        --listen-client-urls http://0.0.0.0:2379 --advertise-client-urls "http://$name:2379" \
        --initial-cluster us=http://us:2380,eu=http://eu:2380,ap=http://ap:2380
  - {name: etcd-eu, host: eu, start: 500ms, background: true, run: *member}
  - {name: etcd-ap, host: ap, start: 500ms, background: true, run: *member}

  - name: client
    host: eu
    start: 5s
    run: |
      python3 - <<'END'
      import json, statistics, time, urllib.request

      def write(member):
          try:
              return urllib.request.urlopen(f"http://{member}:2379/v3/kv/put", b'{"key": "aw=="}', timeout=1).read()
          except OSError:
              return None

      latencies, pauses = [], []
      began = last = time.monotonic()
      while time.monotonic() < began + 31:
          asked = time.monotonic()
          if write("eu"):
              latencies.append(time.monotonic() - asked)
              pauses.append(time.monotonic() - last)
              last = time.monotonic()
          time.sleep(0.05)
      pauses.append(time.monotonic() - last)
      print(json.dumps({"latency": statistics.median(latencies), "pause": max(pauses), "ap": any(write("ap") for _ in range(5))}))
      END
    metrics:
      write: {json: .latency * 1000, unit: ms, better: lower}
      recovery: {json: .pause, unit: s, better: lower}
      rejoined: {json: if .ap then 1 else 0 end}

report: {metrics: [write, recovery, rejoined]}

expect:
  - {name: The median write takes at most 600 ms, metric: write, at_most: 600ms}
  - {name: Writes go on before the partition heals, metric: recovery, at_most: 13s}
  - {name: The partition costs an election, metric: recovery, at_least: 1500ms}
  - {name: The member that was killed takes writes again, metric: rejoined, at_least: 1}
