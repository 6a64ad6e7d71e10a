site_name: gillespie-net
site_description: Exact, event-driven epidemics on networks, in continuous and discrete time

# The built site opens from a folder, and fetches nothing from the web.
theme:
  name: material
  font: false
  icon:
    logo: material/graph-outline
  palette:
    primary: blue grey
    accent: deep orange
  features: [content.code.copy, navigation.footer, navigation.tabs, toc.integrate]
extra_css: [theme/style.css]
extra:
  polyfills: [theme/iframe-worker.js]
hooks: [docs/theme/course.py, docs/theme/maths.py]
watch: [gillespie_net, notebooks]
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - attr_list
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - offline
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Choose: choose.md
  - Tutorial:
      - tutorial/first-study.md
      - The course:
          - Overview: tutorial/course.md
          - course/01-first-outbreak.md
          - course/02-gillespie-algorithm.md
          - course/03-well-mixed.md
          - course/04-networks.md
          - course/05-two-clocks.md
          - course/06-thresholds.md
          - course/07-immunisation.md
          - course/08-quarantine.md
          - course/09-order-of-contacts.md
          - course/10-fitting.md
  - How-to:
      - Build a network: how-to/networks.md
      - Use contact data: how-to/contact-data.md
      - Repeat and sweep: how-to/sweeps.md
      - Report incidence and risk: how-to/tables.md
      - Co-infection and steering: how-to/steering.md
      - Fit case counts: how-to/fit.md
      - Test a time step: how-to/time-step.md
      - Check a threshold: how-to/threshold.md
      - Find which theory holds: how-to/validate.md
      - Use a cluster: how-to/clusters.md
      - Come from EoN or NDlib: how-to/from-eon-and-ndlib.md
  - Reference:
      - reference/command.md
      - reference/network-files.md
      - reference/stored-formats.md
      - Python:
          - reference/api-simulation.md
          - reference/api-models.md
          - reference/api-interventions.md
          - reference/api-networks.md
          - reference/api-experiments.md
          - reference/api-theory.md
          - reference/api-plot.md
          - reference/api-reference-engines.md
          - reference/api-studies.md
  - Background:
      - The rules: background/rules.md
      - background/interventions.md
      - Time-varying contacts and rates: background/time.md
      - background/theory.md
      - background/exactness.md
      - background/architecture.md
      - background/performance.md
      - contributing.md
  - Studies:
      - Overview: studies/index.md
      - studies/lie.md
      - studies/ullsten.md
      - studies/milos.md
      - studies/lecture.md
