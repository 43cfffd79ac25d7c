name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        os: [ubuntu-24.04, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      VERSION: ${{ github.ref_name }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
          cache: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - if: runner.os == 'Linux'
        run: |
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
          make test-packages
      - if: runner.os == 'macOS'
        run: |
          make packages packaging/node_modules PACKAGE_TARGETS=darwin-arm64
          PATH="$PWD/bin/packaging-tools/bin:$PATH" PACKAGES=dist/packages \
            python -m unittest discover -s packaging/tests -p test_installed.py
      - uses: actions/upload-artifact@v4
        with:
          name: packages-${{ matrix.os }}
          path: dist/packages/freqsql-*

  release:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: built
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          mkdir packages && cd packages
          for file in ../built/*/*; do cp "$file" .; done
          sha256sum freqsql-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --generate-notes -- *
