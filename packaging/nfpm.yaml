# The .deb. packaging/build sets the variables.
name: wale
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: net
maintainer: The wale project
homepage: https://github.com/wale/wale
description: |-
  network emulator that compares transport protocols
  wale runs transport protocols and ordinary programs over emulated links,
  in network namespaces or in virtual time, and reports how they behave.
suggests: [iperf3, slirp4netns, tshark]
contents:
  - {src: "${PREFIX}/bin/wale", dst: /usr/bin/wale, expand: true}
  - {src: "${PREFIX}/share/man/man1/wale.1.gz", dst: /usr/share/man/man1/wale.1.gz, expand: true}
  - {src: "${PREFIX}/share/bash-completion/completions/wale", dst: /usr/share/bash-completion/completions/wale, expand: true}
  - {src: "${PREFIX}/share/zsh/site-functions/_wale", dst: /usr/share/zsh/vendor-completions/_wale, expand: true}
  - {src: "${PREFIX}/share/fish/vendor_completions.d/wale.fish", dst: /usr/share/fish/vendor_completions.d/wale.fish, expand: true}
