# This workflow has not been run. It calls the same make targets as .ci/run, which has.
name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements.lock
      - run: make lint
      - run: make test
      - run: make reproduce
      - run: make test-wheel
      - name: make proofs, where Isabelle is installed
        run: |
          if command -v isabelle; then make proofs; else echo "isabelle was not found, so the proofs were not re-checked."; fi

  same-bytes-without-vector-instructions:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make reproduce
        env:
          NUMBA_CPU_NAME: generic
