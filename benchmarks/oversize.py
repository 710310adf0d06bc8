"""Files of any size in each format that is read, for the benchmarks of limits and load."""

from __future__ import annotations

import base64
import io
import struct
import zipfile
import zlib
from collections.abc import Iterable

import numpy as np

LINE = 'fill="none" stroke="red"'
XLSX_ROW = '<row r="{1}"><c r="A{1}"><v>{0}</v></c></row>'


def each(template: str, count: int) -> str:
    """So many copies, where {0} is the number from 1, {1} the next, and {x} and {y} a place in a square of 300."""
    side = int(count**0.5) + 1
    return "".join(
        template.format(n, n + 1, x=round(n % side * 300 / side, 2), y=round(n // side * 300 / side, 2))
        for n in range(1, count + 1)
    )


def svg(body: str, size: float = 310) -> str:
    page = f'width="{size}mm" height="{size}mm" viewBox="0 0 {size} {size}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>'


def scribble(points: int, size: float = 300) -> str:
    """Path data that crosses itself about `points² / 9` times."""
    return "M" + " ".join(f"{each:.2f}" for each in np.random.default_rng(0).uniform(0, size, 2 * points)) + "Z"


def dxf(entities: str, blocks: str = "") -> str:
    """In the arguments, a bar stands for a line end."""
    text = f"0|SECTION|2|HEADER|9|$INSUNITS|70|4|0|ENDSEC|0|SECTION|2|BLOCKS|{blocks}0|ENDSEC|"
    return f"{text}0|SECTION|2|ENTITIES|{entities}0|ENDSEC|0|EOF|".replace("|", "\n")


def block(name: str, entities: str) -> str:
    return f"0|BLOCK|2|{name}|70|0|10|0|20|0|{entities}0|ENDBLK|"


def insert(name: str, copies: int = 1) -> str:
    return f"0|INSERT|2|{name}|10|0|20|0|70|{copies}|44|0.001|"


def polyline(vertices: int) -> str:
    return f"0|LWPOLYLINE|90|{vertices}|" + "10|1|20|2|10|3|20|1|" * (vertices // 2 + 1)


def garment(pieces: int, sizes: int, corners: int = 60) -> str:
    """As pattern CAD writes it: a block for each piece and size, with a grain, notches and numbered grade points."""
    blocks, names = [], [(piece, size) for piece in range(pieces) for size in range(sizes)]
    turns = np.exp(2j * np.pi * np.arange(corners) / corners)
    for piece, size in names:
        ring = turns * (60 + piece % 40 + size) * (1 + 0.1 * (turns**3).real)
        places = [f"10|{each.real:.2f}|20|{each.imag:.2f}|" for each in ring]
        texts = (f"Piece Name: P{piece}", f"Size: S{size}", "Quantity: 1")
        entities = [
            *(f"0|TEXT|8|1|10|0|20|0|40|5|1|{text}|" for text in texts),
            "0|POLYLINE|8|1|66|1|70|1|" + "".join(f"0|VERTEX|8|1|{place}" for place in places) + "0|SEQEND|",
            "0|LINE|8|7|10|-20|20|0|11|20|21|0|",
            *(f"0|POINT|8|2|{place}0|TEXT|8|2|{place}40|5|1|# 1|" for place in places[:: corners // 4]),
            *(f"0|POINT|8|4|{place}30|5|50|90|" for place in places[1 :: corners // 2]),
        ]
        blocks.append(block(f"P{piece}_S{size}", "".join(entities)))
    style = "".join(f"0|TEXT|8|1|10|0|20|0|40|5|1|{text}|" for text in ("Units: METRIC", "Sample Size: S0"))
    return dxf(style + "".join(insert(f"P{piece}_S{size}") for piece, size in names), "".join(blocks))


def grade_rules(sizes: int) -> str:
    names, moves = " ".join(f"S{n}" for n in range(sizes)), " ".join(f"{n / 10}, 0.0" for n in range(sizes))
    return f"UNITS: METRIC\nSAMPLE SIZE: S0\nSIZE LIST: {names}\nRULE: DELTA 1 {moves}\nEND\n"


def pdf(*contents: str) -> bytes:
    """The first is the page, and each may draw the next as `/F Do`."""
    page = b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 900 900]/Contents 4 0 R/Resources<</XObject<</F 5 0 R>>>>>>"
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", b"<</Type/Pages/Kids[3 0 R]/Count 1>>", page]
    for number, content in enumerate(contents, 5):
        packed = zlib.compress(content.encode(), 1)
        form = b"/Subtype/Form/BBox[0 0 900 900]/Resources<</XObject<</F %d 0 R>>>>" % number
        objects.append(b"<<%b/Filter/FlateDecode/Length %d>>stream\n%b\nendstream" % (form, len(packed), packed))
    data, table = bytearray(b"%PDF-1.4\n"), b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    return b"%b%btrailer<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (data, table, len(objects) + 1, len(data))


def png(width: int, height: int, bits: int = 8, note: int = 0) -> bytes:
    """Black. Past 200 million pixels, only the first rows are there."""
    rows = bytes(min((width * bits + 15) // 8 * height, 200_000_000))
    header = struct.pack(">IIBBBBB", width, height, bits, 0, 0, 0, 0)
    chunks = (b"IHDR" + header, b"tEXtn\0%d" % note, b"IDAT" + zlib.compress(rows, 1), b"IEND")
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def images(pictures: Iterable[bytes]) -> str:
    links = (base64.b64encode(picture).decode() for picture in pictures)
    return "".join(f'<image width="9" height="9" href="data:image/png;base64,{link}"/>' for link in links)


def wif(threading: str, liftplan: str = "1=1\n", more: str = "") -> str:
    return f"[WIF]\nVersion=1.1\n[THREADING]\n{threading}[LIFTPLAN]\n{liftplan}{more}"


def dst(stitches: int, blocks: int = 1) -> bytes:
    """So many in each colour block: rows of 100 steps of 2.7 mm, 0.1 mm apart, down and then up again."""
    down, up = (b"\0\x04\x03" * 99 + turn + b"\0\x08\x03" * 99 + turn for turn in (b"\x40\0\x03", b"\x80\0\x03"))
    records = ((down * 750 + up * 750) * (stitches // 300_000 + 1))[: 3 * stitches]
    return b"LA:many\r".ljust(512) + b"\0\0\xc3".join([records] * blocks) + b"\0\0\xf3"


def dst_of_trims(count: int) -> bytes:
    """A stitch of 2.7 mm there and back, and then three jumps that lead nowhere, so many times."""
    stitches, trim = b"\0\x04\x03\0\x08\x03", b"\x01\0\x83\x01\0\x83\x01\x02\x83"
    return b"LA:many\r".ljust(512) + trim.join([stitches] * (count + 1)) + b"\0\0\xf3"


def _zipped(members: dict[str, str]) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return stream.getvalue()


def xlsx(rows: str, after: str = "") -> bytes:
    """Under the title Name."""
    title = '<row r="1"><c r="A1" t="inlineStr"><is><t>Name</t></is></c></row>'
    links = '<Relationships><Relationship Id="r" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return _zipped(
        {
            "_rels/.rels": links.format(f"{kinds}/officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook xmlns:r="{kinds}"><sheets><sheet name="A" r:id="r"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": links.format(f"{kinds}/worksheet", "worksheets/a.xml"),
            "xl/worksheets/a.xml": f"<worksheet><sheetData>{title}{rows}</sheetData>{after}</worksheet>",
        }
    )


def ods(rows: int, columns: int) -> bytes:
    """One filled cell, repeated."""
    cell = '<table:table-cell office:value-type="string" table:number-columns-repeated="{}"><text:p>{}</text:p></table:table-cell>'  # noqa: E501
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    table = row.format(1, cell.format(1, "Name")) + row.format(rows, cell.format(columns, "a"))
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<spreadsheet><table:table table:name="A">{table}</table:table></spreadsheet>',
        }
    )
