"""Load a report in headless Chromium: python tests/report/browse.py results/report.html

Fails on a console error, on a request for anything but the page, and on a broken image or link.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# Chromium makes no requests of its own.
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
_BROKEN = """() => [
    ...[...document.images].filter(image => !image.naturalWidth)
        .map(image => `broken image: ${image.alt}`),
    ...[...document.links].filter(link => !document.getElementById(link.hash.slice(1)))
        .map(link => `broken link: ${link.getAttribute("href")}`),
]"""


def problems_of(report: Path) -> list[str]:
    problems, address = [], report.resolve(strict=True).as_uri()
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("Chromium is not on the PATH.")

    def allow_only_the_page(route):
        if route.request.url == address:
            route.continue_()
        else:
            problems.append(f"request: {route.request.url}")
            route.abort()

    def note(message):
        if message.type in ("error", "warning"):
            problems.append(f"console: {message.text}")

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        page = browser.new_page(offline=True)
        page.route("**/*", allow_only_the_page)
        page.on("console", note)
        page.on("pageerror", lambda error: problems.append(f"script: {error}"))
        page.goto(address, wait_until="networkidle")
        problems += page.evaluate(_BROKEN)
        if not page.locator("#answer table").count():
            problems.append("the page has no answer")
        print(f"{report}: {page.locator('img').count()} figures, {len(problems)} problems")
    return problems


if __name__ == "__main__":
    sys.exit("\n".join(problems_of(Path(sys.argv[1]))) or 0)
