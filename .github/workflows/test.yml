name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
          cache: npm
      - uses: actions/cache@v4
        with:
          path: .cache/models
          key: models-${{ runner.os }}-${{ hashFiles('core/models/convert/**', 'core/models/testing.ts', 'build/test-models.ts') }}
      # .ci/run installs these itself only as root and with micromamba.
      - name: Install what the GPU, privacy, kernel and server tests need
        run: |
          sudo apt-get update
          sudo apt-get install -y mesa-vulkan-drivers libvulkan1 strace g++-aarch64-linux-gnu qemu-user libsimde-dev
          "$CONDA/bin/conda" create -qy -p .cache/llama-server --override-channels -c conda-forge 'llama.cpp=*=cpu*'
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results
          path: test-results
          if-no-files-found: ignore
