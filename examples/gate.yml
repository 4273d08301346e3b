# For a crate with a ringbench benchmark in benches/ring.rs. Copy this to .github/workflows/, and name your backend.
name: gate

on: pull_request

permissions:
  contents: read

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      # This is the pull request merged into its base, so the first parent is the base.
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2
          persist-credentials: false
      - run: sudo apt-get update && sudo apt-get install -y valgrind
      - run: cargo bench --bench ring -- gate --base HEAD^1 --backends my-backend --markdown "$GITHUB_STEP_SUMMARY"
