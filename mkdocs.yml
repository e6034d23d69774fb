site_name: uniqcover
site_dir: out/manual
use_directory_urls: false  # So that the pages open from the disk.
theme:
  name: readthedocs
  highlightjs: false
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
markdown_extensions:
  - pymdownx.highlight: {use_pygments: true, noclasses: true, auto_title: false}
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/docstrings.py]
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            merge_init_into_class: true
            separate_signature: false
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_"]

nav:
  - Home: index.md
  - tutorial.md
  - How to:
      - sites.md
      - channels.md
      - targets.md
      - surveys.md
      - field-formats.md
      - streams.md
      - algorithms.md
      - reports.md
      - converting.md
  - Reference:
      - commands.md
      - python.md
      - formats.md
      - solving.md
      - rules.md
      - answer.md
      - method.md
      - performance.md
      - architecture.md
