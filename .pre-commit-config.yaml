# The checks of .ci/run that take only seconds. They use the tools in .venv, so their versions are those of CI.
repos:
  - repo: local
    hooks:
      - {id: ruff-check, name: ruff check, entry: .venv/bin/ruff check --fix --force-exclude, language: system, types: [python]}
      - {id: ruff-format, name: ruff format, entry: .venv/bin/ruff format --force-exclude, language: system, types: [python]}
      - {id: imports, name: import-linter, entry: .venv/bin/lint-imports, language: system, types: [python], pass_filenames: false}
      - {id: types, name: mypy, entry: .ci/types, language: system, types: [python], pass_filenames: false}
