"""Hide and recover: remove the top values of the real sets that `powerlaw` ships, and refit.

python benchmarks/recover.py [--write]
"""

import sys
from importlib.resources import files

from page import publish, table

import tailgap as tg

REMOVED = (5, 10, 25, 50, 100)
SETS = {
    **{f"{name}.txt": {} for name in ("blackouts", "cities", "fires", "flares", "quakes")},
    **{f"{name}.txt": {} for name in ("surnames", "terrorism", "words")},
    "weblinks.hist": {"column": "degree", "counts": "frequency"},
}


def show(count: tg.Estimate) -> str:
    return f"{count.value:,.0f} ({count.low:,.0f}–{count.high:,.0f})"


def main() -> None:
    rows, held = [], []
    for name, options in SETS.items():
        sample = tg.read(str(files("powerlaw") / "reference_data" / name), **options)
        before = tg.fit(sample).missing
        cells = []
        for removed in REMOVED:
            if sample.n < 12 * removed:
                cells.append("")
                continue
            after = tg.fit(sample, remove=removed).missing
            held.append(after.low <= removed + before.value <= after.high)
            cells.append(show(after) if held[-1] else f"**{show(after)}**")
        rows.append([name.split(".")[0], f"{sample.n:,}", show(before), *cells])
    header = ["Data", "n", "As it is", *(f"{removed} removed" for removed in REMOVED)]
    print(table(header, rows))
    verdict = f"The count's interval holds in {sum(held)} of {len(held)} cases."
    publish("recover", verdict, write="--write" in sys.argv)


if __name__ == "__main__":
    main()
