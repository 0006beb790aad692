"""What the zipped formats share."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from python_calamine import CalamineWorkbook

from drill_utils.case import limits
from drill_utils.errors import InputError


def local(name: str) -> str:
    """Without its namespace, in which Strict Open XML differs."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


class Package:
    def __init__(self, content: bytes, place: str) -> None:
        self._content = content
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._names = {
            name.lower().replace("\\", "/"): name for name in self._archive.namelist()
        }
        self._values: CalamineWorkbook | None = None
        if (
            sum(member.file_size for member in self._archive.infolist())
            > limits.MAX_UNPACKED_BYTES
        ):
            raise InputError(
                f"{place}: unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB. "
                "Copy the tables of this case into a new workbook."
            )

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._names

    def read(self, part: str) -> bytes:
        return self._archive.read(self._names[part.lower()]) if part in self else b""

    def tree(self, part: str) -> Element:
        return ElementTree.fromstring(self.read(part) or "<absent/>")

    def stream(self, part: str, *events: Any) -> Iterator[tuple[str, Any]]:
        """The elements of a large part as they are parsed. The caller clears those that it has done with."""
        if part in self:
            yield from ElementTree.iterparse(
                self._archive.open(self._names[part.lower()]), events or ("end",)
            )

    def targets(self, part: str) -> dict[str, str]:
        """The parts that a part refers to, by their ids."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: posixpath.normpath(
                posixpath.join(folder, link.attrib["Target"])
            ).lstrip("/")
            for link in self.tree(f"{folder}/_rels/{name}.rels")
        }

    def values(self, title: str) -> Iterator[tuple[int, list[Any]]]:
        """A sheet's rows, from its first row and column. The whole grid is built, so check its size first."""
        self._values = self._values or CalamineWorkbook.from_filelike(
            io.BytesIO(self._content)
        )
        return enumerate(
            self._values.get_sheet_by_name(title).to_python(skip_empty_area=False), 1
        )
