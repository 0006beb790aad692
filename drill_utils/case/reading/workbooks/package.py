"""What the zipped formats share."""

import io
import posixpath
import zipfile
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from python_calamine import CalamineWorkbook

from drill_utils.case import limits
from drill_utils.errors import InputError

_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class Link(NamedTuple):
    """A part that another part refers to."""

    kind: str
    """Such as "worksheet" or "styles"."""
    part: str


def local(name: str) -> str:
    """Strip a name of its namespace, in which Strict Open XML differs."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Return an element's attributes by their names without namespaces."""
    return {local(name): value for name, value in element.attrib.items()}


def _links_xml(links: Mapping[str, Link]) -> bytes:
    root = Element("Relationships", xmlns=_LINKS)
    for key, link in links.items():
        about = {"Id": key, "Type": f"{_KINDS}/{link.kind}", "Target": link.part}
        ElementTree.SubElement(root, "Relationship", about)
    return bytes(ElementTree.tostring(root))


class Package:
    """A zip archive of parts, whose names are matched in any letter case."""

    def __init__(self, content: bytes, place: str) -> None:
        self._content = content
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._names = {
            name.lower().replace("\\", "/"): name for name in self._archive.namelist()
        }
        size = sum(member.file_size for member in self._archive.infolist())
        if size > limits.MAX_UNPACKED_BYTES:
            raise InputError(
                f"{place}: unpacks to more than the limit of "
                f"{limits.MAX_UNPACKED_BYTES >> 20} MB. Copy the tables of this case "
                "into a new workbook."
            )

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._names

    def read(self, part: str) -> bytes:
        """Return a part's content, or nothing if it is absent."""
        if part not in self:
            return b""
        return self._archive.read(self._names[part.lower()])

    def tree(self, part: str) -> Element:
        """Parse a small part whole. An absent one gives an empty element."""
        return ElementTree.fromstring(self.read(part) or "<absent/>")

    def stream(self, part: str, *events: Any) -> Iterator[tuple[str, Any]]:
        """Parse a large part bit by bit. The caller clears what it has done with."""
        if part in self:
            content = self._archive.open(self._names[part.lower()])
            yield from ElementTree.iterparse(content, events or ("end",))

    @cached_property
    def book(self) -> str:
        """The part that lists the sheets of an Excel workbook."""
        links = self._links_of("").values()
        named = [link.part for link in links if link.kind == "officeDocument"]
        parts = (*named, "xl/workbook.bin", "xl/workbook.xml")
        return next((part for part in parts if part in self), parts[-1])

    @cached_property
    def links(self) -> dict[str, Link]:
        """The parts that the book refers to, by their ids."""
        return self._links_of(self.book)

    def part_of(self, kind: str) -> str:
        """Return the name of the book's "styles" or its "sharedStrings"."""
        linked = (link.part for link in self.links.values() if link.kind == kind)
        return next(linked, f"xl/{kind}{self._ending}")

    def values(self, title: str) -> Iterator[tuple[int, list[Any]]]:
        """Return a sheet's numbered rows. Check its size first: all are built."""
        sheet = self._calamine.get_sheet_by_name(title)
        return enumerate(sheet.to_python(skip_empty_area=False), 1)

    @property
    def _ending(self) -> str:
        return ".bin" if self.book.lower().endswith(".bin") else ".xml"

    def _links_of(self, part: str) -> dict[str, Link]:
        folder, name = posixpath.split(part)
        links = {}
        for link in self.tree(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join(folder, link.attrib["Target"])
            target = posixpath.normpath(target).lstrip("/")
            if target not in self:
                target = unquote(target)
            kind = link.get("Type", "").rpartition("/")[2]
            links[link.attrib["Id"]] = Link(kind, target)
        return links

    @cached_property
    def _calamine(self) -> CalamineWorkbook:
        usual = {
            f"xl/workbook{self._ending}": self.book,
            f"xl/styles{self._ending}": self.part_of("styles"),
            f"xl/sharedStrings{self._ending}": self.part_of("sharedStrings"),
        }
        sheets = [link for link in self.links.values() if link.kind == "worksheet"]
        is_usual = all(name == part for name, part in usual.items())
        if is_usual and all(link.part.startswith("xl/worksheets/") for link in sheets):
            return CalamineWorkbook.from_filelike(io.BytesIO(self._content))
        return CalamineWorkbook.from_filelike(self._rearranged(usual))

    def _rearranged(self, usual: Mapping[str, str]) -> io.BytesIO:
        """Copy the parts to the names that Excel gives them, as calamine needs."""
        parts, links = dict(usual), {}
        for number, (key, link) in enumerate(self.links.items()):
            if link.kind.endswith("sheet"):
                name = f"{link.kind}s/sheet{number}{self._ending}"
                links[key] = Link(link.kind, name)
                parts[f"xl/{name}"] = link.part
        if len(set(parts.values())) < len(parts):
            raise ValueError("two sheets share one part")
        book = Link("officeDocument", f"xl/workbook{self._ending}")
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            archive.writestr("_rels/.rels", _links_xml({"book": book}))
            archive.writestr(f"xl/_rels/workbook{self._ending}.rels", _links_xml(links))
            for name, part in parts.items():
                if part in self:
                    archive.writestr(name, self.read(part))
        copy.seek(0)
        return copy
