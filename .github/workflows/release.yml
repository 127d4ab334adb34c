name: Release

# A tag publishes. A run by hand only builds and tests.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest runner, because the addon needs a glibc as new as the one that built it.
          - os: ubuntu-22.04
            app: /opt/Carrel/carrel-desktop
          - os: windows-2025
            app: release/win-unpacked/Carrel.exe
          - os: macos-15
            app: release/mac-arm64/Carrel.app/Contents/MacOS/Carrel
          - os: macos-15-intel
            app: release/mac/Carrel.app/Contents/MacOS/Carrel
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    env:
      MACOSX_DEPLOYMENT_TARGET: "14.0"
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
          cache: npm
      - name: Check the tag against package.json
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - name: Choose the compiler
        if: runner.os == 'Linux'
        run: printf 'CC=gcc-12\nCXX=g++-12\n' >> "$GITHUB_ENV"
      - run: npm run build

      - name: Package
        run: npm run package
        env:
          CSC_LINK: ${{ runner.os == 'macOS' && secrets.MAC_CERTIFICATE || '' }}
          CSC_KEY_PASSWORD: ${{ runner.os == 'macOS' && secrets.MAC_CERTIFICATE_PASSWORD || '' }}
          APPLE_ID: ${{ secrets.APPLE_ID }}
          APPLE_APP_SPECIFIC_PASSWORD: ${{ secrets.APPLE_APP_SPECIFIC_PASSWORD }}
          APPLE_TEAM_ID: ${{ secrets.APPLE_TEAM_ID }}
          WIN_CSC_LINK: ${{ secrets.WINDOWS_CERTIFICATE }}
          WIN_CSC_KEY_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}

      - name: Install the Debian package
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y ./release/*.deb xvfb
          /usr/bin/carrel --version
      - name: Test the packaged app and the npm package
        env:
          APP: ${{ matrix.app }}
        run: |
          CARREL_APP=$(node -p 'path.resolve(process.env.APP)')
          export CARREL_APP
          if [ "$RUNNER_OS" = Linux ]; then xvfb-run -a npm test -- e2e package; else npm test -- e2e package; fi
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ matrix.os }}
          path: test-results
          if-no-files-found: ignore

      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ matrix.os }}
          path: |
            release/Carrel-*
            release/latest*.yml
          compression-level: 0
          if-no-files-found: error

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          pattern: installers-*
          merge-multiple: true
      - name: Publish with checksums
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum Carrel-* > SHA256SUMS
          flags=(--verify-tag --generate-notes --title "Carrel ${GITHUB_REF_NAME#v}")
          if [[ $GITHUB_REF_NAME == *-* ]]; then flags+=(--prerelease); fi
          gh release create "$GITHUB_REF_NAME" "${flags[@]}" Carrel-* latest*.yml SHA256SUMS
