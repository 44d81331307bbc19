"""MkDocs hooks for links that leave `docs/`, as to an example or to the README.

Such a link works where the Markdown is read in a checkout, but MkDocs knows only `docs/`. So each file that the manual
links to becomes a page of the site, under `repository/`, and the links are redirected to it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parent.parent
#: The path in a relative link, without its anchor.
LINK = re.compile(r"(?<=\]\()(?!\w+:|#)[^)#\s]+")


def address(path: Path) -> str:
    """Where a file or a folder of the repository stands in the site."""
    if path.is_relative_to(ROOT / "docs"):
        return path.relative_to(ROOT / "docs").as_posix()
    return f"repository/{path.relative_to(ROOT).as_posix().removesuffix('.md').replace('.', '-')}.md"


def redirected(markdown: str, source: Path) -> str:
    """A page with its links as the site needs them. A broken link is left for MkDocs to report."""

    def redirect(link: re.Match[str]) -> str:
        target = (source.parent / link[0]).resolve()
        here = posixpath.dirname(address(source)) or "."
        return posixpath.relpath(address(target), here) if target.exists() else link[0]

    return LINK.sub(redirect, markdown)


def as_page(path: Path) -> str:
    """Markdown as it is, another file as a block of code, and a folder as the list of its files."""
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        return title + "".join(f"- `{file.name}`\n" for file in sorted(path.glob("[!._]*")))
    text = path.read_text("utf-8")
    return redirected(text, path) if path.suffix == ".md" else f"{title}````{path.suffix[1:]}\n{text}\n````\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    unread = [ROOT / "docs" / file.src_uri for file in files.documentation_pages()]
    while unread:
        source = unread.pop()
        for link in LINK.findall(source.read_text("utf-8")):
            target = (source.parent / link).resolve()
            if target.exists() and not target.is_relative_to(ROOT / "docs") and address(target) not in files.src_uris:
                hidden = InclusionLevel.NOT_IN_NAV
                files.append(File.generated(config, address(target), content=as_page(target), inclusion=hidden))
                unread += [target] if target.suffix == ".md" else []
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    return markdown if page.file.generated_by else redirected(markdown, ROOT / "docs" / page.file.src_uri)
