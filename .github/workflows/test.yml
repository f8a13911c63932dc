name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.part }} on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        part: [tests, launcher]
    env:
      PYTHONUTF8: "1"
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
      - name: Install
        run: |
          uv venv --python 3.12
          uv pip install --torch-backend cpu --constraints launcher/pins.txt --editable ".[dev]"
      - name: Install the programs that some tests use
        if: matrix.part == 'tests' && runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends mosquitto jackd2 fluidsynth
      # Tests that need the public recordings, or a program that is missing, skip with their reason.
      - name: Test
        if: matrix.part == 'tests'
        run: |
          uv run --no-sync ensemble prepare
          uv run --no-sync pytest -n 3 --dist worksteal -m "not slow and not alone"
      # The launcher fetches its own uv, Python and libraries, as it does for a user.
      - name: Go from a clean folder to a playing room
        if: matrix.part == 'launcher'
        run: uv run --no-sync pytest tests/test_launchers.py
