name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  # The same as `rust-version` in Cargo.toml.
  RUSTUP_TOOLCHAIN: "1.95.0"

jobs:
  check:
    runs-on: ubuntu-latest
    container: rust:1.95.0-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The same system in which `.ci/run` checks the glibc that is needed.
          - { name: linux, os: ubuntu-latest, container: "rust:1.95.0-bookworm" }
          - { name: windows, os: windows-latest }
          - { name: macos, os: macos-latest, options: --universal }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - if: matrix.name == 'linux'
        run: .ci/packages libasound2-dev libjack-jackd2-dev pkg-config
      - if: matrix.name != 'linux'
        run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal
      - if: matrix.name == 'macos'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - run: cargo test --locked --workspace
      - run: cargo xtask package ${{ matrix.options }}
      - if: github.ref_type == 'tag' && matrix.name != 'linux'
        shell: bash
        run: .ci/sign target/packages/*.zip
        env:
          CERTIFICATE: ${{ secrets[format('{0}_CERTIFICATE', matrix.name)] }}
          CERTIFICATE_PASSWORD: ${{ secrets[format('{0}_CERTIFICATE_PASSWORD', matrix.name)] }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_PASSWORD: ${{ secrets.APPLE_PASSWORD }}
          APPLE_TEAM: ${{ secrets.APPLE_TEAM }}
      - uses: actions/upload-artifact@v4
        with:
          name: untangle-${{ matrix.name }}
          path: target/packages/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [check, package]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: archives
          merge-multiple: true
      - run: .ci/release-notes "$GITHUB_REF_NAME" > notes.md
      - run: sha256sum untangle-* > SHA256SUMS
        working-directory: archives
      - run: gh release create "$GITHUB_REF_NAME" archives/* --verify-tag --title "Untangle ${GITHUB_REF_NAME#v}" --notes-file notes.md
        env:
          GH_TOKEN: ${{ github.token }}
