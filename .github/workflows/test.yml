name: test
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-24.04, script: .ci/run }
          - { system: ubuntu-24.04-arm, script: scripts/test }
          - { system: macos-15, script: scripts/test }
          # The full script expects a Unix layout of Python's environment.
          - { system: windows-2025, script: scripts/test --quick }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          # The oldest that we support, and then the default.
          python-version: |
            3.10
            3.13
      # A newer clippy may have new warnings, which the tests deny.
      - run: rustup default "$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)"
      - run: ${{ matrix.script }}
