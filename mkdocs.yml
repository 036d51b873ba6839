site_name: beamsmith
site_description: Antenna synthesis for pymoo and pygmo
strict: true
exclude_docs: scripts/
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src, plugins]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_unknown_params: false}
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Antenna engineers:
      - Tutorial: tutorial.md
      - gallery.md
      - arrays.md
      - Element patterns: element-patterns.md
      - hardware.md
      - Sparse arrays: sparse-arrays.md
      - Linear kinds: specifications.md
      - fits.md
      - solve.md
      - files.md
      - python.md
  - pymoo and pygmo users:
      - pymoo: pymoo.md
      - pygmo: pygmo.md
      - algorithms.md
  - Researchers:
      - studies.md
      - Trade-offs: pareto.md
      - papers.md
      - benchmarks.md
  - Plugin authors:
      - plugins.md
      - architecture.md
  - Reference:
      - api.md
      - formats.md
