"""Draw overview.png, the picture in the README: python docs/images/overview.py"""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import tailgap as tg
from tailgap.base.formatting import number
from tailgap.fits.verdict import verdict_of
from tailgap.present.figures.style import BLUE, INK, VERMILLION

QUIET = "#525C68"

fit = tg.fit(tg.example("flares"))
missing, curve = fit.missing, tg.curves.survival(fit)
figure = Figure(figsize=(9.6, 4.7))
left, right = (
    figure.add_axes((0.115, 0.115, 0.55, 0.63)),
    figure.add_axes((0.75, 0.115, 0.23, 0.63)),
)

seem = "appear to be" if verdict_of(fit).kind == "missing" else "may be"
headline = f"The {missing.value:.0f} or so largest of these solar flares {seem} missing"
detail = (
    f"If they were lost, the intensity that 1 flare in 1,000 exceeds is "
    f"{number(fit.quantile(0.999).value)}, not {number(fit.naive.quantile(0.999).value)}."
)
figure.text(0.02, 0.925, headline, size=15, weight="bold", color=INK)
figure.text(0.02, 0.86, detail, size=11, color=QUIET)

tg.plots.survival(fit, left)
tg.plots.count(fit, right)
left.grid(False)
left.set_ylim(bottom=0.8 * curve.missing.y[0])
titles = (
    f"{fit.n:,} flares, 1980 to 1989",
    f"{fit.level:.0%} interval: {missing.low:.0f} to {missing.high:.0f}",
)
for ax, title in zip((left, right), titles, strict=True):
    ax.get_legend().remove()
    ax.set_title(title, loc="left", size=10, weight="bold", color=INK, pad=8)


def point_out(text, points, rank, place, colour, align):
    left.annotate(
        text,
        (points.x[rank - 1], points.y[rank - 1]),
        place,
        textcoords="axes fraction",
        ha=align,
        va="center",
        size=10,
        color=colour,
        arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.8, "shrinkB": 5},
    )


point_out("As recorded, the\ntail droops", curve.recorded, 4, (0.44, 0.17), QUIET, "right")
point_out("Allowing for the gap,\nit runs straight", curve.corrected, 30, (0.5, 0.72), BLUE, "left")
point_out("Where the missing\nones would lie", curve.missing, 3, (0.74, 0.47), VERMILLION, "left")
if "Do not rely on this" in left.get_legend_handles_labels()[1]:
    left.text(0.02, 0.03, "× do not rely on this", transform=left.transAxes, color=VERMILLION)

# A palette keeps the file small.
drawn = io.BytesIO()
figure.savefig(drawn, format="png", dpi=150, facecolor="white")
picture = (
    Image.open(drawn)
    .convert("RGB")
    .quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
)
picture.save(Path(__file__).with_suffix(".png"), optimize=True)
