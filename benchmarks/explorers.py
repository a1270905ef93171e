"""From a slider's move to the new picture, in real JupyterLab and Chromium.

    python benchmarks/explorers.py [MOVES]

The clock runs inside the page: from a key press on a slider's handle until the new picture is
in the page (the canvas painted, or the image decoded). Each figure is a median.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from browser import chromium, command, jupyterlab, open_notebook, run_all, settle, write_notebook  # noqa: E402, I001

SETUP = """
import ipywidgets as widgets
import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

slider = widgets.FloatSlider(0.66, min=0.02, max=2, step=0.02)
t = np.linspace(0, 50, 1000)

def solve(a):
    rates = lambda t, z: [a * z[0] - 4 / 3 * z[0] * z[1], z[0] * z[1] - z[1]]
    return solve_ivp(rates, (0, 50), (1, 1), t_eval=t).y

def draw(a):
    x, y = solve(a)
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6))
    lines = [*left.plot(t, x, label="prey"), *left.plot(t, y, label="predator"), *right.plot(x, y)]
    left.set(xlabel="time", ylabel="population")
    right.set(xlabel="prey", ylabel="predator")
    left.legend(loc="upper right")
    plt.show()
    return figure, lines
"""
WAYS = {
    "`interact`, `solve_ivp` and a new figure": """
widgets.interact(lambda a: draw(a) and None, a=slider);
""",
    "ipympl": """
%matplotlib widget
display(slider)
figure, lines = draw(slider.value)
def update(change):
    x, y = solve(change.new)
    for line, data in zip(lines, [(t, x), (t, y), (x, y)]):
        line.set_data(*data)
    figure.canvas.draw_idle()
slider.observe(update, "value")
""",
    "an empty round trip to the kernel": """
echo = widgets.Label(_dom_classes=["echo"])
slider.observe(lambda change: setattr(echo, "value", str(change.new)), "value")
widgets.VBox([slider, echo])
""",
    "`lv.explore`, every slider and layer on": """
import lvlib as lv
layers = ["field", "nullclines", "equilibria", "separatrices", "readout"]
lv.explore(lv.Classic(0.66, 4 / 3, 1, 1), (1, 1), t=50, show=layers)
""",
}
SLIDERS = (ROOT / "benchmarks/sliders.js").read_text(encoding="utf-8")


def delay(handle, moves):
    handle.scroll_into_view_if_needed()
    return statistics.median(handle.evaluate(SLIDERS, ["alone", moves]))


def time_ways(browser, address, folder, moves):
    times = {}
    for n, (way, code) in enumerate(WAYS.items()):
        write_notebook(folder / f"way{n}.ipynb", SETUP, code.strip())
        with open_notebook(browser, address(f"way{n}.ipynb")) as page:
            run_all(page)
            page.wait_for_timeout(2000)
            times[way] = delay(page.get_by_role("slider").first, moves)
    return times


def time_lesson(browser, address, name, moves):
    """The time of Run All on a new kernel, and each explorer's slowest slider."""
    with open_notebook(browser, address(name)) as page:
        began = page.evaluate("performance.now()")
        command(page, "notebook:run-all-cells")
        seconds = (page.evaluate("performance.now()") - began) / 1000
        page.wait_for_timeout(1500)
        slowest = []
        for explorer in page.locator(".lv-explorer").all():
            delays = []
            for handle in explorer.get_by_role("slider").all():
                delays.append(delay(handle, moves))
                explorer.get_by_role("button", name="Reset", exact=True).click()
                settle(page)
            slowest += [max(delays)] if delays else []
    return seconds, slowest


def main(moves=40):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(ROOT / "notebooks", Path(scratch) / "notebooks"))
        lessons = sorted(path.name for path in folder.glob("*.ipynb"))
        with jupyterlab(folder) as address, chromium() as browser:
            times = time_ways(browser, address, folder, moves)
            interact, *_, ours = times.values()
            print("| way | ms | ratio to `lv.explore` |\n|---|---|---|")
            for way, time in times.items():
                print(f"| {way} | {time:.1f} | {time / ours:.2f} |")
            print("\n| lesson | Run All, s | each explorer, ms | slowest ÷ `interact` |")
            print("|---|---|---|---|", flush=True)
            for name in lessons:
                seconds, delays = time_lesson(browser, address, name, max(3, moves // 5))
                each = ", ".join(f"{time:.0f}" for time in delays)
                ratio = max(delays) / interact
                print(f"| {name[:2]} | {seconds:.1f} | {each} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
