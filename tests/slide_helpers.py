"""Run `lvlib present`, and drive its slides in a browser."""

import os
import re
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from browser import PATIENCE

# Whatever is visible on the slide, yet lies off the screen or is cut off by a box around it.
CLIPPED = """() => {
    const slide = document.querySelector(".slide.current"), faults = [];
    const spare = slide.clientHeight - slide.scrollHeight;
    if (spare < 0) faults.push(`${-spare} pixels too tall`);
    const footer = document.querySelector("footer").getBoundingClientRect().top;
    for (const part of slide.querySelectorAll(".content *:not(svg *)")) {
        const box = part.getBoundingClientRect();
        if (!box.width || !box.height || part.closest(".noUi-target, mjx-assistive-mml")) continue;
        const off = box.left < 0 || box.top < 0 || box.right > innerWidth || box.bottom > footer;
        const cut = getComputedStyle(part).overflowX !== "visible" && !part.matches("input")
            && part.scrollWidth > part.clientWidth + 1;
        if (off || cut) faults.push(`${part.localName} ${part.textContent.slice(0, 30)}`);
    }
    return faults;
}"""


@contextmanager
def presenting(lesson, folder=None, **variables):
    """Run the command in `folder`, and yield the address that it prints."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "lvlib", "present", lesson, "--no-browser", f"--port={port}"]
    with tempfile.TemporaryDirectory() as home:
        settings = {"JUPYTER_DATA_DIR": home, "IPYTHONDIR": home, "PYTHONUTF8": "1", **variables}
        with subprocess.Popen(
            command, cwd=folder, env=os.environ | settings, stdout=subprocess.PIPE, encoding="utf-8"
        ) as server:
            try:
                found = (re.search(r"http://\S+", line) for line in server.stdout)
                address = next(filter(None, found), None)
                assert address, "lvlib present ended without printing an address"
                yield address[0]
            finally:
                server.terminate()


@contextmanager
def open_slides(browser, address, size=(1280, 720)):
    """Yield the page, with its explorers live, and a list of every address that it asks for."""
    context = browser.new_context(viewport={"width": size[0], "height": size[1]})
    context.set_default_timeout(PATIENCE)
    page, requests = context.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.on("websocket", lambda connection: requests.append(connection.url))
    try:
        page.goto(address)
        wait_until_live(page)
        yield page, requests
    finally:
        context.close()


def wait_until_live(page):
    page.wait_for_function(
        """() => !document.getElementById("loading")
            && document.querySelectorAll(".lv-still-note").length
            === document.querySelectorAll(".lv-explorer .lv-canvas").length"""
    )
    next_frames(page)


def next_frames(page):
    page.evaluate(
        "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }"
    )


def walk(page):
    """Press Page Down to the end. Yields each slide's number once all of it is revealed."""
    for number in range(1, page.locator(".slide").count() + 1):
        hidden = page.locator(".current .fragment:not(.shown), .current details:not([open])")
        for _ in range(hidden.count()):
            page.keyboard.press("PageDown")
        next_frames(page)
        assert (slide_number(page), hidden.count()) == (number, 0)
        yield number
        page.keyboard.press("PageDown")


def slide_number(page):
    return int(page.evaluate("location.hash").removeprefix("#"))


def clipped(page):
    return page.evaluate(CLIPPED)


def type_size(page):
    return page.locator(".current").evaluate("(e) => parseFloat(getComputedStyle(e).fontSize)")
