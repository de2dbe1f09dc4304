"""Settings of the manual's site, which `make docs` builds.

The source folder is the whole repository, so that links between its Markdown files work on the site as they do there.
"""

from diggof import __version__

project = "diggof"
release = __version__
root_doc = "docs/index"
include_patterns = [
    "README.md",
    "docs/*.md",
    "config/README.md",
    "config/example/README.md",
    "tests/reference/README.md",
]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only, so that quoted values can be copied
highlight_language = "text"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
default_role = "literal"
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = "diggof manual"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # it needs a web server
html_use_index = False
html_domain_indices = False
