"""Makes the sidebar from index.md: each section that has a list of pages becomes a group.

Sphinx then fails the build if a page is in none of those lists.
"""

import re

from sphinx.application import Sphinx

LISTED_PAGE = re.compile(r"^- \[([^]]+)\]\((\w+)\.md\)", re.MULTILINE)


def add_sidebar(app: Sphinx, name: str, source: list[str]) -> None:
    if name != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        entries = "".join(f"{title} <{page}>\n" for title, page in LISTED_PAGE.findall(section))
        if entries:
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_sidebar)
