name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: .ci/run

  # `.ci/run` can only emulate ARM, and only compile for the other systems.
  platforms:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04-arm, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: cargo test --locked
      - run: cargo bench --locked --profile dev -- --preset smoke --out reports/smoke
      # A run goes on past a backend that answers wrongly, but no backend here may.
      - run: jq --exit-status '.faults == []' reports/smoke/results.json

  gate:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      # This is the pull request merged into its base, so the first parent is the base.
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2
          persist-credentials: false
      - run: sudo apt-get update && sudo apt-get install -y valgrind
      - run: cargo run --release --locked -- gate --base HEAD^1 --out reports/gate
      - if: always() && hashFiles('reports/gate/summary.md') != ''
        run: cat reports/gate/summary.md >> "$GITHUB_STEP_SUMMARY"

  measure:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      matrix:
        shard: [1, 2]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: cargo bench --locked -- --shard "$SHARD"
        env:
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
      - uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: reports/latest/results.json

  record:
    needs: measure
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: true
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: reports/shards
      - run: cargo install --locked --path .
      - run: ringbench report reports/shards/*/results.json
      # A concurrency group would cancel a waiting run when a third arrived. So runs race, and the loser tries again.
      - name: Add the run to the history branch
        env:
          GIT_AUTHOR_NAME: ringbench
          GIT_AUTHOR_EMAIL: ringbench@example.invalid
          GIT_COMMITTER_NAME: ringbench
          GIT_COMMITTER_EMAIL: ringbench@example.invalid
        run: |
          history=reports/history.jsonl
          for attempt in $(seq 20); do
            tip=$(git ls-remote origin refs/heads/history)
            if [ -n "$tip" ]; then
              git fetch origin refs/heads/history
              git read-tree FETCH_HEAD
              git show FETCH_HEAD:history.jsonl > "$history"
              parents=(-p FETCH_HEAD)
            else
              git read-tree --empty
              rm -f "$history"
              parents=()
            fi
            ringbench history add --file "$history"
            git update-index --add --cacheinfo "100644,$(git hash-object -w "$history"),history.jsonl"
            commit=$(git commit-tree "${parents[@]}" -m "Add the run of $GITHUB_SHA" "$(git write-tree)")
            if git push origin "$commit:refs/heads/history"; then
              exit 0
            fi
            sleep "$((RANDOM % attempt))"
          done
          echo "The run could not be pushed to the history branch." >&2
          exit 1
      - run: ringbench history report
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: report
          path: |
            reports/latest
            reports/history
