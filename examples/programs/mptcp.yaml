description: A download over the kernel's MPTCP adds up Wi-Fi and LTE, and survives the loss of either.
duration: 60s

links:
  - {between: [phone, wifi], rate: 10Mbit, delay: 5ms, changes_from: fetch, changes: [{at: 2s, down: $lost.wifi}]}
  - {between: [phone, lte], rate: 10Mbit, delay: 25ms, changes_from: fetch, changes: [{at: 2s, down: $lost.lte}]}
  - {between: [wifi, core], delay: 2ms}
  - {between: [lte, core], delay: 2ms}
  - {between: [core, server], delay: 3ms}

commands:
  - name: send
    host: server
    background: true
    run: |
      python3 -c '
      import socket
      listener = socket.socket(proto=socket.IPPROTO_MPTCP)
      listener.bind(("", 80))
      listener.listen()
      with listener.accept()[0] as conn:
          conn.sendall(bytes(8_000_000))
          conn.shutdown(socket.SHUT_WR)
          conn.recv(1)'
  - name: fetch
    host: phone
    wait_for: server
    run: |
      python3 -c '
      import json, socket, time
      conn, began = socket.socket(proto=socket.IPPROTO_MPTCP), time.time()
      conn.connect(("server", 80))
      size = len(conn.makefile("rb").read())
      print(json.dumps({"size": size, "seconds": time.time() - began}))'
    metrics:
      received: {json: .size * 8 / .seconds / 1e6, unit: Mbit/s, better: higher}
      size: {json: .size, unit: B}

sweep:
  lost:
    - {label: neither, wifi: false, lte: false}
    - {label: Wi-Fi, wifi: true, lte: false}
    - {label: LTE, wifi: false, lte: true}

expect:
  - {name: Two links give more than one can, metric: received, case: {lost: neither}, at_least: 10Mbit}
  - {name: The whole file arrives, metric: size, at_least: 8MB}
