"""Reads the report's two formats."""

import base64
import re
import unicodedata
from html.parser import HTMLParser

import pypdfium2

BLOCKS = {"p", "li", "h1", "h2", "h3", "tr", "figcaption", "dt", "dd"}


def plain(text):
    """With ordinary spaces and letters, where the report has unbreakable and slanted ones."""
    return re.sub(r"\s+", " ", unicodedata.normalize("NFKC", text).replace("\ufe00", ""))


def pdf_pages(path):
    with pypdfium2.PdfDocument(path) as document:
        return [plain(page.get_textpage().get_text_bounded()) for page in document]


def content_of(address):
    return base64.b64decode(address.partition(";base64,")[2], validate=True)


class Page(HTMLParser):
    """`sections` has the text under each heading, and `text` all of it."""

    def __init__(self, html):
        super().__init__()
        self.elements, self._pieces, self._tag = [], [], None
        self.feed(html)
        parts = [part.partition("\x01") for part in "".join(self._pieces).split("\0")[1:]]
        self.text = plain(" ".join(title + " " + body for title, _, body in parts))
        self.sections = {}
        for title, _, body in parts:
            title = plain(title).strip()
            self.sections[title] = self.sections.get(title, "") + plain(body)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        self._tag = tag
        self._pieces.append("\0" if tag in ("h1", "h2", "h3") else " " * (tag in BLOCKS | {"td"}))

    def handle_endtag(self, tag):
        self._tag = None
        self._pieces.append("\x01" * (tag in ("h1", "h2", "h3")))

    def handle_data(self, data):
        if self._tag not in ("style", "script"):
            self._pieces.append(data)

    def all(self, wanted):
        return [attributes for tag, attributes in self.elements if tag == wanted]

    def section(self, start):
        (text,) = (text for title, text in self.sections.items() if title.startswith(start))
        return text
