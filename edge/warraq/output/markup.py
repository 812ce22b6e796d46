"""Pages as hOCR and as ALTO, a page at a time."""

import re
from dataclasses import replace
from html import escape

from warraq import __version__
from warraq.results import Box, Page, box_around

HOCR_START = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="ar" lang="ar">
<head>
<title>Warraq</title>
<meta http-equiv="Content-Type" content="text/html;charset=utf-8"/>
<meta name="ocr-system" content="warraq {__version__}"/>
<meta name="ocr-capabilities" content="ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_wconf ocrp_dir"/>
</head>
<body>
"""
HOCR_END = "</body>\n</html>\n"
ALTO_END = "</Layout>\n</alto>\n"


def hocr_page(page: Page, number: int) -> str:
    page = _from_corner(page)
    image = _escaped(page.source.replace("\\", "\\\\").replace('"', '\\"'))
    title = f"image &quot;{image}&quot;; bbox 0 0 {page.width} {page.height}; ppageno {number - 1}"
    parts = [f'<div class="ocr_page" id="page_{number}" title="{title}">']
    if page.lines:
        area = _bbox(box_around(line.box for line in page.lines))
        parts.append(f'<div class="ocr_carea" title="{area}"><p class="ocr_par" dir="rtl" title="{area}">')
        angle = f"; textangle {360 - page.rotation}" if page.rotation else ""
        for row, line in enumerate(page.lines, 1):
            words = " ".join(
                f'<span class="ocrx_word" id="word_{number}_{row}_{column}" '
                f'title="{_bbox(word.box)}; x_wconf {round(100 * word.confidence)}">{_escaped(word.text)}</span>'
                for column, word in enumerate(line.words, 1)
            )
            parts.append(
                f'<span class="ocr_line" id="line_{number}_{row}" title="{_bbox(line.box)}{angle}">{words}</span>'
            )
        parts.append("</p></div>")
    return "\n".join([*parts, "</div>\n"])


def alto_start(source: str) -> str:
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
 xsi:schemaLocation="http://www.loc.gov/standards/alto/ns-v4# http://www.loc.gov/standards/alto/v4/alto-4-2.xsd">
<Description>
<MeasurementUnit>pixel</MeasurementUnit>
<sourceImageInformation><fileName>{_escaped(source)}</fileName></sourceImageInformation>
<Processing ID="ocr"><processingSoftware><softwareName>Warraq</softwareName>
<softwareVersion>{__version__}</softwareVersion></processingSoftware></Processing>
</Description>
<Layout>
"""


def alto_page(page: Page, number: int) -> str:
    page = _from_corner(page)
    parts = [
        f'<Page ID="page_{number}" PHYSICAL_IMG_NR="{number}" WIDTH="{page.width}" HEIGHT="{page.height}">',
        f"<PrintSpace {_position(Box(0, 0, page.width, page.height))}>",
    ]
    if page.lines:
        parts.append(
            f'<TextBlock ID="block_{number}" {_position(box_around(line.box for line in page.lines))} LANG="ar">'
        )
        for row, line in enumerate(page.lines, 1):
            words = "<SP/>".join(
                f'<String ID="word_{number}_{row}_{column}" {_position(word.box)} '
                f'CONTENT="{_escaped(word.text)}" WC="{word.confidence:.4f}"/>'
                for column, word in enumerate(line.words, 1)
            )
            parts.append(f'<TextLine ID="line_{number}_{row}" {_position(line.box)}>{words}</TextLine>')
        parts.append("</TextBlock>")
    return "\n".join([*parts, "</PrintSpace>\n</Page>\n"])


def _escaped(text: str) -> str:
    return escape(re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text))


def _from_corner(page: Page) -> Page:
    """Both formats count from the page's corner, and allow no box outside it."""

    def moved(box: Box) -> Box:
        x, y = min(max(0, box.x - page.origin[0]), page.width - 1), min(max(0, box.y - page.origin[1]), page.height - 1)
        return Box(x, y, min(box.width, page.width - x), min(box.height, page.height - y))

    lines = (
        replace(line, box=moved(line.box), words=tuple(replace(word, box=moved(word.box)) for word in line.words))
        for line in page.lines
    )
    return replace(page, lines=tuple(lines))


def _bbox(box: Box) -> str:
    return f"bbox {box.x} {box.y} {box.x + box.width} {box.y + box.height}"


def _position(box: Box) -> str:
    return f'HPOS="{box.x}" VPOS="{box.y}" WIDTH="{box.width}" HEIGHT="{box.height}"'
