site_name: pkdsl
site_dir: build/site
use_directory_urls: false
theme:
  name: mkdocs
  highlightjs: false  # it would be fetched from the network
hooks: [tools/site_hooks.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start:
      - index.md
      - installation.md
      - tutorial.md
      - concepts.md
  - Model:
      - language.md
      - recipes.md
  - Solve:
      - solving.md
      - slow.md
      - prices.md
      - payments.md
      - ties.md
      - auction.md
      - batch.md
  - Check and share:
      - explain.md
      - verify.md
      - results.md
      - report.md
  - Integrate:
      - files.md
      - tables.md
      - convert.md
      - python.md
      - notebooks.md
      - editors.md
      - fmt.md
      - generate.md
  - Reference:
      - reference/cli.md
      - reference/python.md
      - reference/json.md
      - limits.md
      - compatibility.md
  - Background:
      - formulation.md
      - algorithms.md
      - paper.md
      - benchmarks.md
  - Contribute:
      - architecture.md
      - extending.md
      - testing.md
