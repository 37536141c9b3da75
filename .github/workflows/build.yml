name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The same system in which `.ci/run` checks the glibc that is needed.
          - { name: linux, os: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { name: windows, os: windows-latest }
          - { name: macos, os: macos-latest, options: --universal }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - if: matrix.name != 'linux'
        run: rustup update stable
      - if: matrix.name == 'macos'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo test --workspace
      - run: cargo xtask package ${{ matrix.options }}
      - uses: actions/upload-artifact@v4
        with:
          name: untangle-${{ matrix.name }}
          path: target/packages/*
