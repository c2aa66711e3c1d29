"""Read a built report as a person would."""

import re
from html.parser import HTMLParser


class _Sections(HTMLParser):
    def __init__(self):
        super().__init__()
        self.text, self.rows, self.tags, self._section = {}, {}, set(), None
        self._in_cell = False

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "section":
            self._section = dict(attributes)["id"]
            self.text[self._section], self.rows[self._section] = "", []
        elif tag == "tr":
            self.rows[self._section].append([])
        elif tag in ("td", "th"):
            self.rows[self._section][-1].append({**dict(attributes), "text": ""})
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if self._section:
            self.text[self._section] += f" {data}"
        if self._in_cell:
            self.rows[self._section][-1][-1]["text"] += data


def _tidy(text):
    return re.sub(r"\s+", " ", text).strip()


class Page:
    def __init__(self, path):
        self.html, parsed = path.read_text("utf-8"), _Sections()
        parsed.feed(self.html)
        self.tags, self._rows = parsed.tags, parsed.rows
        self.text = {name: _tidy(text) for name, text in parsed.text.items()}

    def section_of(self, key):
        return next(n for n, text in self.text.items() if text.startswith(f"{key} back to the top"))

    def chapter(self, key):
        return self.text[self.section_of(key)]

    def rows(self, section):
        """The text under each column, as a browser lays out cells that span."""
        rows, hanging = [], {}
        for cells in self._rows[section]:
            row = {column: text for column, (text, last) in hanging.items() if last >= len(rows)}
            for cell in cells:
                for _ in range(int(cell.get("colspan", 1))):
                    column = min(set(range(len(row) + 1)) - set(row))
                    row[column] = _tidy(cell["text"])
                    hanging[column] = row[column], len(rows) + int(cell.get("rowspan", 1)) - 1
            rows.append([row[column] for column in sorted(row)])
        return rows

    def answer(self, key):
        """The fluid's rows of the opening table, by heading."""
        (header, *rows), fluid, found = self.rows("answer"), None, []
        for row in rows:
            fluid = row[0] or fluid
            if fluid == key:
                found.append(dict(zip(header, row, strict=True)))
        return found
