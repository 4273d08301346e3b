rules:
  # GitHub's own actions and Rust's own image are followed by version, so that they get their fixes.
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin
  unpinned-images:
    ignore: [ci.yml]
