- id: pdpdsl-check
  name: pdpdsl check
  description: Find what is wrong in supply-chain specs and their tables.
  language: python
  # A changed table or included file can break any spec, so all are checked.
  entry: pdpdsl check .
  pass_filenames: false
  files: '(?i)\.(pdp|ya?ml|csv|tsv|txt|xls[xmb]?|ods|parquet|gz|html?)$'
  # pre-commit lists no deleted file, and a deleted table breaks a spec too.
  always_run: true

- id: pdpdsl-fmt
  name: pdpdsl fmt
  description: Lay supply-chain specs out in the standard way.
  language: python
  # Given a folder, pdpdsl tells its own YAML from that of other tools.
  entry: pdpdsl fmt .
  pass_filenames: false
  files: '(?i)\.(pdp|ya?ml)$'
