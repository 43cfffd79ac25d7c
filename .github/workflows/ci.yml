name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # The Makefile names the steps, for this workflow as for .ci/run.
  list:
    runs-on: ubuntu-24.04
    timeout-minutes: 5
    outputs:
      steps: ${{ steps.list.outputs.steps }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - id: list
        shell: bash
        run: make list-steps | jq -Rr '"steps=" + (split(" ") | tojson)' >>"$GITHUB_OUTPUT"

  step:
    name: ${{ matrix.step }}
    needs: list
    strategy:
      fail-fast: false
      matrix:
        step: ${{ fromJSON(needs.list.outputs.steps) }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    env:
      STEP: ${{ matrix.step }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # apidiff and the release tests build earlier commits
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
          cache: false
      - uses: actions/cache@v4 # one for each step, since they compile different things
        with:
          path: |
            ~/.cache/go-build
            ~/go/pkg/mod
          key: go-${{ matrix.step }}-${{ hashFiles('**/go.mod', 'Makefile') }}
      - if: matrix.step == 'test-pg18' || endsWith(matrix.step, 'packages')
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Allow the network namespace in which the Beam tests run
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/setup --upgrade-postgres
      - run: .ci/steps "$STEP"
