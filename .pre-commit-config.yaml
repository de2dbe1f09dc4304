# The quick checks of `make lint`, with the versions in .venv. Turn them on with `make hooks`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: snakefmt
        name: snakefmt
        entry: .venv/bin/snakefmt
        language: system
        files: ^(Snakefile|rules/.*\.smk)$
      - id: environments
        name: envs/ follows the steps' imports
        entry: .venv/bin/python tests/tools/make_envs.py
        language: system
        files: ^(scripts/.*\.py|constraints\.txt|tests/support/environments\.py)$
        pass_filenames: false
