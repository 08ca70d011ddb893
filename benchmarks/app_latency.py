"""How long the app takes to show the result of a changed control, in real Chromium.

    python benchmarks/app_latency.py [FILE [READING OPTIONS]]

Without FILE it uses 2,500 simulated claims. The time runs from the browser's event to the first
frame that holds the new result, so it includes the pause that a number box waits for more typing.
The exit status is 1 if the median of any control exceeds a second.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from browsing import chromium, running_app, visit

ROUNDS = 6
GOAL = 1.0
_CHANGE = """([selector, value]) => new Promise((resolve) => {
    const start = performance.now();
    const watcher = new MutationObserver(() => {
        if (!document.querySelector("#results svg")) return;
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    watcher.observe(document.getElementById("results"), { childList: true });
    const control = document.querySelector(selector.replace("VALUE", value));
    if (control.type === "radio") return control.click();
    control.value = value;
    for (const name of ["input", "change"]) {
        control.dispatchEvent(new Event(name, { bubbles: true }));
    }
})"""
_PLOT = "[name=plot][value=VALUE]"
_PLOTS = ["hill", "qq", "gamma-path", "count", "return-levels", "survival"]
_OTHERS = ["hewe", "hewe-blocks", "hewe-pareto", "truncated", "gpd", "spacings"]

# In order: each case starts from the state that the one before it leaves.
CASES = [
    ("level (auto)", "#level", ["0.9", "0.95"]),
    ("plot (auto)", _PLOT, _PLOTS),
    ("number to remove (auto)", "#remove", [5, 10]),
    ("level (auto, before and after)", "#level", ["0.9", "0.95"]),
    ("plot (auto, before and after)", _PLOT, _PLOTS),
    ("method (k chosen, before and after)", "#method", _OTHERS),
    ("k by number box (before and after)", "#k", [200, 300]),
    ("k by slider (before and after)", "#k_slider", [60, 70]),
]


def main(arguments: list[str]) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments:
            arguments = [os.path.abspath(arguments[0]), *arguments[1:]]
        else:
            np.savetxt(folder / "claims.txt", np.random.default_rng(0).pareto(1.4, 2500) + 1)
            arguments = ["claims.txt"]
        slowest = 0.0
        with (
            chromium() as browser,
            running_app(folder, *arguments) as address,
            visit(browser, address) as page,
        ):
            page.wait_for_selector("#results svg")
            print(f"{'Control':40}{'Median':>8}{'Slowest':>9}")
            for label, selector, values in CASES:
                times = []
                for turn in range(ROUNDS):
                    page.wait_for_selector("html:not(.shiny-busy)")
                    change = [selector, values[turn % len(values)]]
                    times.append(page.evaluate(_CHANGE, change) / 1000)
                slowest = max(slowest, statistics.median(times))
                print(f"{label:40}{statistics.median(times):7.2f}s{max(times):8.2f}s")
    return int(slowest > GOAL)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
