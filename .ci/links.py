"""Checks every link and picture of the manual, in an unpacked package and in the HTML that rustdoc made of it.

Usage: links.py PACKAGE_FOLDER DOC_FOLDER
"""

import html
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path


def without_code(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def markdown_targets(page: Path) -> list[str]:
    return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"``.+?``|`[^`\n]+`", "", without_code(page)))


def markdown_sections(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", without_code(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def html_targets(page: Path) -> list[str]:
    body = page.read_text().partition('<div class="docblock">')[2]
    return [html.unescape(target) for target in re.findall(r'<(?:a|img) [^>]*?(?:href|src)="([^"]+)"', body)]


def html_sections(page: Path) -> set[str]:
    """Only headings count, since rustdoc has ids of its own that a heading's name can collide with."""
    return set(re.findall(r'<h\d id="([^"]+)">', page.read_text()))


def check(pages: Iterable[Path], targets: Callable[[Path], list[str]], sections: Callable[[Path], set[str]]) -> bool:
    count, is_whole = 0, True
    for page in pages:
        for target in targets(page):
            if target.startswith(("https:", "data:")):
                continue
            path, _, section = target.partition("#")
            file = page.parent / path if path else page
            count += 1
            if not file.is_file() or section and section not in sections(file):
                print(f"{page}: {target} leads nowhere")
                is_whole = False
    print(f"{count} links")
    return is_whole and count > 100


package, doc = map(Path, sys.argv[1:])
pages = sorted((package / "docs").glob("*.md"))
modules = [doc / "metacircular/manual" / page.stem.replace("-", "_") / "index.html" for page in pages]
in_files = check([package / "README.md", *pages], markdown_targets, markdown_sections)
in_rustdoc = check(modules, html_targets, html_sections)
sys.exit(0 if in_files and in_rustdoc else 1)
