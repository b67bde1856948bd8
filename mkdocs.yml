site_name: pdpdsl
site_description: Production and distribution planning with uncertain costs, capacities and demand

theme:
  name: material
  font: false  # the site loads nothing from elsewhere
  features: [content.code.copy, navigation.footer, navigation.sections]

hooks: [docs/mkdocs_hooks.py]
exclude_docs: |
  *.py
  __pycache__/

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # GitHub's anchors, so that one link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-plan.md
      - tutorials/uncertain-plan.md
      - tutorials/outage.md
      - tutorials/map-and-saving.md
  - How-to guides:
      - how-to/spreadsheets.md
      - how-to/recipes.md
      - how-to/purchasing.md
      - how-to/food-plant.md
      - how-to/network-redesign.md
      - how-to/cost-to-serve.md
      - how-to/baseline.md
      - how-to/replanning.md
      - how-to/objectives.md
      - how-to/together.md
      - how-to/comparing.md
      - how-to/sweeps.md
      - how-to/simulation.md
      - how-to/infeasibility.md
      - how-to/reports.md
      - how-to/editors.md
      - how-to/ci.md
      - how-to/exports.md
  - Reference:
      - reference/language.md
      - reference/tables.md
      - reference/uncertainty.md
      - reference/futures.md
      - reference/commands.md
      - reference/results.md
      - reference/python.md
      - reference/diagnostics.md
      - reference/limits.md
      - reference/glossary.md
  - Background:
      - background/drivers.md
      - background/decomposition.md
      - background/formulations.md
      - background/big-m.md
      - background/probabilities.md
      - background/cost-to-serve.md
      - background/paper.md
      - background/everyday-benchmarks.md
      - background/futures-benchmarks.md
      - background/search-benchmarks.md
      - background/public-benchmarks.md
      - background/scale.md
      - background/check-speed.md
      - background/architecture.md
      - background/extending.md
