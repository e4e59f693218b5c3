site_name: epiplan
site_description: The cheapest closure plan that stops an epidemic, with a proof.
use_directory_urls: false # so that the site opens from disk
exclude_docs: |
  theme/*.py
  __pycache__/
hooks: [docs/theme/markup.py, docs/theme/keys.py, docs/theme/names.py]

theme:
  name: material
  font: false
  palette: { primary: blue grey, accent: indigo }
  icon: { logo: material/map }
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra:
  generator: false
  # Under this name it stops the offline plugin from linking to a script on the web.
  polyfills: [theme/iframe-worker.js]
extra_css: [theme/manual.css]

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_section_style: list
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            extensions: [docs/theme/names.py]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

nav:
  - Start here:
      - What epiplan does: index.md
      - From three files to a report: tutorial.md
      - What-ifs on a live page: serve.md
      - A scenario for your own files: command.md
      - Examples on real data: examples.md
      - What the model leaves out: limits.md
  - A week's work:
      - The week in five steps: week.md
      - What is R today?: estimates.md
      - How do I plan from today?: today.md
      - England, week by week: england.md
      - What does the report show?: report.md
  - How to:
      - Where is it cheapest to close?: plans.md
      - What does it cost in beds and lives?: health.md
      - Which sectors should close?: sectors.md
      - Should schools close?: ages.md
      - What orders can be issued?: orders.md
      - What do masks and vaccines buy?: measures.md
      - What happens under a plan?: simulation.md
      - When can we reopen?: schedules.md
      - How do I fit the model to data?: calibration.md
      - How sure is the plan?: studies.md
      - What do suppliers lose?: economy.md
      - How do I use more cores?: clusters.md
  - Models and proofs:
      - The metapopulation model: model.md
      - The planner and its proofs: method.md
      - Venues, hour by hour: venues.md
      - The agent-based model: agents.md
      - Contact networks: network.md
  - Validation:
      - Against real epidemics: validation.md
      - Against the five papers: papers.md
      - Speed and memory: performance.md
  - Reference:
      - Scenarios and commands: scenario.md
      - Scenario keys: keys.md
      - Input files: inputs.md
      - Table formats: tables.md
      - Case data: cases.md
      - Result folders: results.md
      - Using Python: api.md
      - Python reference: python.md
      - Architecture: architecture.md
      - Glossary: glossary.md
