"""A report in a real Chromium that may fetch nothing, and the data inside one."""

import base64
import json
import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

HOSTILE = "</script><img src=x onerror=alert(1)> $data"
QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update"]

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not on the PATH")


@contextmanager
def in_browser(file):
    """The open page. Any other request is blocked; that, an error, a dialog or a message fails the test."""
    trouble = []

    def allow_only_the_file(route):
        if route.request.url == file.as_uri():
            route.continue_()
        else:
            trouble.append(route.request.url)
            route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page()
        page.route("**/*", allow_only_the_file)
        for event in ("pageerror", "dialog", "console"):
            page.on(event, lambda details: trouble.append(details))
        page.goto(file.as_uri())
        yield page
    assert not trouble


def place_of(page, *nodes):
    """The x and y on the map, in pixels, of a node or of the middle between some."""
    places = page.evaluate("(nodes) => nodes.map((node) => [nodeX(node), nodeY(node)])", nodes)
    return np.mean(places, axis=0).tolist()


def click_between(page, node, other_node):
    """Click halfway between two nodes, and return what the page then says."""
    x, y = place_of(page, node, other_node)
    page.click("#marks", position={"x": x, "y": y})
    return detail(page)


def detail(page):
    return re.sub(r"\n+", "\n", page.inner_text("#detail"))


def colour_at(page, x, y, canvas="marksCanvas"):
    """Red, green, blue and opacity."""
    return page.evaluate(f"[...{canvas}.getContext('2d').getImageData({x}, {y}, 1, 1).data]")


def rows_of(page, table):
    """The texts in each row. A name and the words under it are two."""
    texts = page.locator(f"#{table} tbody tr").all_inner_texts()
    return [[cell for cell in re.split(r"[\t\n]", text) if cell] for text in texts]


def data_in(file):
    (text,) = re.findall(r'id="data">(.*?)</script>', file.read_text(encoding="utf-8"))
    return json.loads(text)


def integers(text):
    return np.frombuffer(base64.b64decode(text), "<i4").tolist()


def floats(text):
    return np.frombuffer(base64.b64decode(text), "<f4").tolist()


def texts(shared):
    return [shared["texts"][place] for place in integers(shared["places"])]
