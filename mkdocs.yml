site_name: zaronia-ql
site_description: ZARONIA market conventions as data, built into native QuantLib objects
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
plugins: [search]
extra_css: [site.css]
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - Run a book:
      - morning.md
      - risk.md
      - jibar.md
      - own-conventions.md
      - plots.md
  - Price a trade:
      - ois.md
      - legs.md
      - ccbs.md
      - caps.md
      - swaptions.md
      - early-exercise.md
      - afma.md
      - notes.md
      - loans.md
  - Build a market:
      - curves.md
      - own-curves.md
      - volatility.md
      - fixings.md
  - Bring your files:
      - inputs.md
      - columns.md
      - reading.md
      - downloads.md
      - fpml.md
  - Check your own work:
      - audit.md
      - reconcile.md
      - quantlib.md
  - Benchmarks and marks:
      - benchmarks.md
      - jse-bonds.md
      - jse-marks.md
  - Check ours:
      - conformance.md
      - peers.md
      - readings.md
      - speed.md
  - Look up:
      - commands.md
      - api.md
      - conventions.md
      - upgrading.md
      - architecture.md
