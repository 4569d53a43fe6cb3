site_name: neo4j_frp
site_description: Fault-tolerant shortest paths for Neo4j
strict: true
use_directory_urls: false # so that the built site also opens from disk

# The site loads nothing from another host. That is why it has no web fonts, no `repo_url` and no mermaid.
theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            heading_level: 3
            members: false # a class lists its public members in python-api.md
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Start:
      - Overview: index.md
      - Tutorial: tutorial.md
  - How to:
      - Load a file: how-to/load-a-file.md
      - Route around failures: how-to/route-around-failures.md
      - See who can still reach what: how-to/see-who-can-still-reach-what.md
      - Store a route's detours: how-to/store-detours.md
      - Store many routes and keep them current: how-to/store-many-routes.md
      - Plan for two failures: two-failures.md
      - Find the critical relationships: how-to/find-critical-relationships.md
      - Check who an ambulance can reach: how-to/check-coverage.md
      - Find which failure overloads which link: how-to/find-overloaded-links.md
      - Find alternative routes: how-to/find-alternative-routes.md
      - Study a road closure: how-to/study-a-road-closure.md
      - Ask over HTTP: how-to/ask-over-http.md
      - Install the plugin: how-to/install-the-plugin.md
  - Operate:
      - Running in production: production.md
      - Troubleshooting: troubleshooting.md
      - Promises and limits: promises.md
  - Reference:
      - Cypher: cypher.md
      - Scripts for Browser: browser.md
      - The frp command: command.md
      - Python with Neo4j: neo4j.md
      - Python in memory: python.md
      - Python API: python-api.md
      - Analyses: analyses.md
      - File formats: files.md
      - Service and plugin: service.md
      - What is stored: stored-schema.md
      - Glossary: glossary.md
  - Background:
      - Engines: engines.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
