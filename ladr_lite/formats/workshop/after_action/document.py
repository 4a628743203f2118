"""A Word document in one language, made of real headings, lists and tables so that it can be edited."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from io import BytesIO

import docx
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from ladr_lite.formats import languages
from ladr_lite.formats.reading import xml

_WIDTH_CM = 17


class Document:
    def __init__(self, title: str, footer: str, language: str, made: datetime) -> None:
        self._language, self._document = language, docx.Document()
        self._pictures: list[str] = []
        self._starts_a_page = False
        page, about = self._document.sections[0], self._document.core_properties
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
        about.title, about.author, about.comments, about.language = self.say(title), "LADR Lite", "", language
        about.created = about.modified = made
        font = self._document.styles["Normal"].font
        font.name, font.size = "Calibri", Pt(10)
        caption = self._document.styles["Caption"].font
        caption.bold, caption.size, caption.color.rgb = False, Pt(8), RGBColor(0x55, 0x55, 0x55)
        for default in self._document.styles.element.xpath("w:docDefaults//w:lang"):
            default.set(qn("w:val"), language)
        page.footer.paragraphs[0].text = f"{self.say(footer)} · "
        page_number = OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"})
        page.footer.part.element.xpath("w:p")[0].append(page_number)
        self._document.add_heading(self.say(title), 0)

    def say(self, text: str) -> str:
        return xml.legal(languages.translated(text, self._language))

    def new_page(self) -> None:
        """Before the next heading."""
        self._starts_a_page = True

    def heading(self, text: str, level: int = 1) -> None:
        heading = self._document.add_heading(self.say(text), level)
        heading.paragraph_format.page_break_before, self._starts_a_page = self._starts_a_page or None, False

    def paragraph(self, text: str, *, bold: bool = False) -> None:
        self._document.add_paragraph().add_run(self.say(text)).bold = bold or None

    def bullets(self, items: Iterable[str]) -> None:
        for item in items:
            self._document.add_paragraph(self.say(item), "List Bullet")

    def caption(self, text: str) -> None:
        self._document.add_paragraph(self.say(text), "Caption")

    def picture(self, png: bytes, caption: str) -> None:
        self._document.add_picture(BytesIO(png), Cm(_WIDTH_CM))
        self._document.paragraphs[-1].paragraph_format.keep_with_next = True
        self.caption(caption)
        self._pictures.append(self.say(caption))

    def table(
        self, columns: Sequence[tuple[str, float]], rows: Iterable[Sequence[str]], points: float = 9
    ) -> None:
        """Each column is its heading and its share of the width."""
        table = self._document.add_table(0, len(columns), "Light List Accent 1")
        table.autofit = False
        for column, (_, share) in zip(table.columns, columns, strict=True):
            column.width = Cm(_WIDTH_CM * share / sum(share for _, share in columns))
        for row in ([heading for heading, _ in columns], *rows):
            for cell, text in zip(table.add_row().cells, row, strict=True):
                cell.paragraphs[0].add_run(self.say(text)).font.size = Pt(points)

    def as_bytes(self) -> bytes:
        # python-docx has no words for these.
        body = self._document.element.body
        for look in body.xpath("w:tbl/w:tblPr/w:tblLook"):
            look.attrib.update({qn("w:firstColumn"): "0", qn("w:val"): "0420"})
        for row in body.xpath("w:tbl/w:tr"):
            row.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        for row in body.xpath("w:tbl/w:tr[1]/w:trPr"):
            row.append(OxmlElement("w:tblHeader"))
        for picture, caption in zip(body.xpath(".//wp:docPr"), self._pictures, strict=True):
            picture.set("descr", caption)
            picture.getparent().attrib.update({"distL": "0", "distR": "0"})
        self._document.save(written := BytesIO())
        return written.getvalue()
