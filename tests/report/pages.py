"""Read a built report as a person would."""

import re
from html.parser import HTMLParser


class _Sections(HTMLParser):
    def __init__(self):
        super().__init__()
        self.text, self.rows, self.tags = {"": ""}, {"": []}, []
        self._section, self._in_cell, self._in_code = "", False, False

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self._in_code = tag in ("script", "style")
        if tag == "section":
            self._section = dict(attributes)["id"]
            self.text[self._section], self.rows[self._section] = "", []
        elif tag == "tr":
            self.rows[self._section].append([])
        elif tag in ("td", "th"):
            self.rows[self._section][-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_code = False
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if not self._in_code:
            self.text[self._section] += f" {data}"
        if self._in_cell:
            self.rows[self._section][-1][-1] += data


def _tidy(text):
    return re.sub(r"\s+", " ", text).strip()


class Page:
    """Its text and its tables' rows, by the id of their section; "" is what comes before any."""

    def __init__(self, path):
        self.html, parsed = path.read_text("utf-8"), _Sections()
        parsed.feed(self.html)
        self.tags = parsed.tags
        self.text = {name: _tidy(text) for name, text in parsed.text.items()}
        self.all_text = " ".join(self.text.values())
        self.rows = {
            name: [list(map(_tidy, row)) for row in rows] for name, rows in parsed.rows.items()
        }

    def choices(self):
        """The rows of the advice on models, by heading."""
        rows = self.rows["models-compared"]
        header = [
            "Model",
            "Deviation from measurements",
            "Deviation from an equation's μJT",
            "Cautions",
        ]
        roles = ("closest ", "next ", "best fitted ", "only where ok ", "derived ")
        return [dict(zip(header, row, strict=True)) for row in rows if row[0].startswith(roles)]
