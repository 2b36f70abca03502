title: Global Sensitivity Analysis
author: The labsupport contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, benchmarks, dist, docs, examples, labsupport, tests, tools]

execute:
  execute_notebooks: cache
  timeout: 600
  allow_errors: false
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, deflist, dollarmath, html_image]

# Give the address of the book's GitHub repository, here or in the variable BOOK_REPOSITORY,
# and every chapter gets Binder and Colab buttons.
repository:
  url: ""
  branch: main

bibtex_bibfiles: [book/back/references.bib]

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - labsupport.publishing.extension
  config:
    language: en
    autodoc_default_options:
      members: true
      member-order: bysource
      exclude-members: set_predict_request, set_score_request, set_fit_request
    autodoc_inherit_docstrings: false
    autodoc_typehints: none
    napoleon_use_ivar: true
    toc_object_entries: false
    html_context: {default_mode: auto}
    html_theme_options: {navbar_persistent: []}
    html_static_path: [book/_static]
    html_css_files: [book.css]
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
