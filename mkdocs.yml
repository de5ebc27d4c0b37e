site_name: windcosim
site_description: A wind-farm co-simulator for designers of farm controllers
strict: true
use_directory_urls: false  # so that the pages open from a disk too
validation:
  omitted_files: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [orchestrator]
          options:
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.snippets: {check_paths: true}

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - Gallery: gallery.md
  - Concepts:
      - How a run works: concepts.md
      - Glossary: glossary.md
      - Turbines: turbines.md
      - Wind and wakes: flow.md
      - Demand and the grid: grid.md
      - Validation: validation.md
  - Reference:
      - Writing a controller: running.md
      - Shipped controllers:
          - Which to choose: controllers.md
          - controllers/apc.md
          - controllers/fatigue-mpc.md
          - controllers/low-rank.md
          - controllers/preview.md
          - controllers/power-policy.md
          - controllers/reserve-mpc.md
          - controllers/ramp-mpc.md
          - controllers/wake-steering.md
          - controllers/row-derating.md
          - controllers/minimax.md
      - Scoring a controller: score.md
      - Studies: studies.md
      - Results: results.md
      - Reports and plots: report.md
      - Scenario keys: scenario.md
      - Input files: input-files.md
      - Your own models:
          - import.md
          - modelica.md
          - bring-an-fmu.md
          - fmu-controller.md
          - compilers.md
      - Python API: api.md
      - Performance: performance.md
      - Limits: limits.md
      - Upgrading: upgrading.md
      - Development: development.md
      - Credits: credits.md
