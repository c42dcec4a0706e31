title: Max-plus traffic on a metro line
author: the metro-repro contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, build, dist, my-notebooks, sheets, "*.egg-info", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: force # a cache would keep old numbers after the package changes
  stderr_output: error
  timeout: 600

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

latex:
  use_jupyterbook_latex: false # book/_ext/print_edition.py does its work
  latex_engine: xelatex # pdflatex cannot set the Unicode in the code
  latex_documents:
    targetname: metro-repro.tex

launch_buttons:
  binderhub_url: ""

sphinx:
  recursive_update: true
  local_extensions:
    metro_book: book/_ext
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx_reredirects
    - sphinx-mathjax-offline
  config:
    language: en
    html_title: Max-plus traffic on a metro line
    html_favicon: book/_static/icon.svg
    ogp_site_name: Max-plus traffic on a metro line
    ogp_social_cards: {enable: false} # a link's preview shows the live line
    redirects:
      book/12-your-line: 16-your-line.html
    html_static_path: [book/_static]
    html_css_files: [book.css, scorecard.css]
    html_show_copyright: false
    html_use_index: false
    html_domain_indices: false
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
    latex_use_xindy: false
    latex_domain_indices: false
    latex_table_style: [booktabs, colorrows]
    latex_additional_files: [book/_ext/print_edition.sty]
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: openany,oneside
      figure_align: "!htbp"
      fncychap: ""
      fvset: \fvset{fontsize=\small}
      fontpkg: |
        \usepackage{txfonts}
        \setmainfont{FreeSerif}[Extension=.otf, UprightFont=*, ItalicFont=*Italic,
          BoldFont=*Bold, BoldItalicFont=*BoldItalic]
        \setsansfont{FreeSans}[Extension=.otf, UprightFont=*, ItalicFont=*Oblique,
          BoldFont=*Bold, BoldItalicFont=*BoldOblique, Scale=0.92]
        \setmonofont{DejaVuSansMono}[Extension=.ttf, UprightFont=*, ItalicFont=*-Oblique,
          BoldFont=*-Bold, BoldItalicFont=*-BoldOblique, Scale=0.82, HyphenChar=None]
      preamble: \usepackage{print_edition}
    proof_title_format: " %t"
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    default_role: code
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    add_module_names: false
    nb_merge_streams: true
    toc_object_entries_show_parents: hide
    # An explorer carries plotly's JSON for JupyterLab beside its HTML. `make test-site` checks
    # that each one shows.
    suppress_warnings: [mystnb.unknown_mime_type]
