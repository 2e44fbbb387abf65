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
          - { system: ubuntu-latest, script: .ci/run }
          - { system: ubuntu-24.04-arm, script: scripts/test }
          - { system: macos-latest, script: scripts/test }
          # The full script expects a Unix layout of Python's environment.
          - { system: windows-latest, script: scripts/test --quick }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The oldest that we support, and then the default.
          python-version: |
            3.10
            3.13
      - run: rustup update stable --no-self-update
      - run: ${{ matrix.script }}
