import numpy as np
import polars as pl
import pytest

import tailgap as tg


def rows(values):
    return "".join(f"claim {chr(97 + i % 26)},{value}\n" for i, value in enumerate(values))


@pytest.mark.parametrize("label", ["Total", "GRAND TOTAL:", "Summe", "合计", "", "United States"])
@pytest.mark.parametrize("place", [0, 150, 200])
def test_a_total_is_left_out_wherever_it_is(label, place, read_text, losses, check):
    text = f"name,loss\n{rows(losses[:place])}{label},{losses.sum():.2f}\n{rows(losses[place:])}"
    sample = read_text(text)
    check(sample, losses, ["total_row"])
    assert f"row {place + 2} " in sample.warnings[0].message


def test_a_total_under_a_plain_list(read_text, losses, check):
    text = "".join(f"{value}\n" for value in losses)
    for total in (f"{losses.sum():.2f}", f"{losses.sum():.0f}", f"Total: {losses.sum()}"):
        check(read_text(text + total), losses, ["total_row"])


def test_a_total_at_both_ends_or_above_a_mean(read_text, losses, check):
    total = f"All,{losses.sum():.2f}\n"
    check(read_text(f"name,loss\n{total}{rows(losses)}{total}"), losses, ["total_row"])
    check(read_text(f"name,loss\n{rows(losses)}{total},7.5\n"), losses, ["total_row"])


@pytest.mark.parametrize(
    "foot", [",{0}\n,{0}\n", ",{0}\n,200\n", "Total,{0}\nCeded,9000000\nNet,5\n"]
)
def test_the_rows_below_a_grand_total_are_left_out(foot, read_text, losses, check):
    sample = read_text(f"name,loss\n{rows(losses)}{foot.format(round(losses.sum(), 2))}")
    check(sample, losses, ["total_row"])
    assert "row 203 " in sample.warnings[0].message


@pytest.mark.parametrize("label", ["Total", "Subtotal"])
def test_a_short_last_group_is_data(label, read_text, losses, check):
    groups = (f"{rows(part)}{label},{part.sum():.2f}\n" for part in np.split(losses, [197]))
    check(read_text("name,loss\n" + "".join(groups)), losses, ["total_row"])


@pytest.mark.parametrize("pages", [[50, 100, 150], [197]])
def test_sums_carried_from_page_to_page(pages, read_text, losses, check):
    text, carried = "name,loss\n", 0.0
    for page in np.split(losses, pages):
        text += f"Brought forward,{carried:.2f}\n" * bool(carried) + rows(page)
        carried += page.sum()
        text += f"Carried forward,{carried:.2f}\n"
    check(read_text(text), losses, ["total_row"])


@pytest.mark.parametrize("gap", ["\n", ",\n", "\nSummary\n\n"])
@pytest.mark.parametrize("size", [190, 200])
def test_a_closing_block_unlike_the_data_is_left_out(gap, size, read_text, losses, check):
    text = "id,loss\n" + "".join(f"{i},{v}\n" for i, v in enumerate(losses[:size]))
    text += f"{gap}Policy limit,5000000\nDeductible,500\n" + ",\n" * 60
    check(read_text(text), losses[:size], ["total_row"] + ["skipped_rows"] * ("Summary" in gap))


def test_a_closing_block_like_the_data_is_kept_with_a_warning(read_text, losses, check):
    text = f"name,loss\n{rows(losses)}\nPolicy limit,5000000\n"
    check(read_text(text), [*losses, 5e6], ["possible_total"])
    groups = "\n".join(map(rows, np.split(losses, 50)))
    check(read_text(f"name,loss\n{groups}"), losses)


def test_a_total_of_signed_values(read_text, losses, check):
    signed = losses * np.resize([1, -1], len(losses))
    check(read_text(f"name,loss\n{rows(signed)}net,{signed.sum():.2f}\n"), signed, ["total_row"])


def test_a_labelled_total_need_not_add_up(read_text, losses, check):
    check(
        read_text(f"a,loss\nAll (total),{losses.sum() * 1.2}\n{rows(losses)}"),
        losses,
        ["total_row"],
    )
    text = f"a,loss\n{rows(losses)}Total,{losses.sum() * 0.7}\nMean,5.5\nMax,{losses.max()}\n"
    check(read_text(text), losses, ["total_row"])


@pytest.mark.parametrize("label", ["Subtotal", "Total {}", "Region {}"])
@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize("grand", [True, False])
def test_subtotals(label, above, grand, read_text, losses, check):
    text = "name,loss\n"
    for number, group in enumerate(np.split(losses, [30, 100, 104, 170])):
        subtotal = f"{label.format(number)},{group.sum():.2f}\n"
        text += subtotal + rows(group) if above else rows(group) + subtotal
    check(read_text(text + grand * f"Everywhere,{losses.sum():.2f}\n"), losses, ["total_row"])


def test_a_kind_of_loss_is_not_a_total(read_text, losses, check):
    kinds = np.resize(["Total loss", "Partial", "Total"], len(losses))
    text = "kind,loss\n" + "".join(f"{k},{v}\n" for k, v in zip(kinds, losses, strict=True))
    check(read_text(text), losses)
    check(read_text(text + f"All,{losses.sum():.2f}\n"), losses, ["total_row"])


def test_a_company_called_total_is_kept_with_a_warning(read_text, check):
    sales = np.arange(1000.5, 1200)
    check(read_text(f"firm,sales\nTotal,1500\n{rows(sales)}"), [1500, *sales], ["possible_total"])


def test_a_total_of_counts(read_text):
    text = "size,count\n" + "".join(f"{i},3\n" for i in range(1, 301)) + "Total,900\n"
    sample = read_text(text, column="size", counts="count")
    assert (sample.n, [warning.code for warning in sample.warnings]) == (900, ["total_row"])


def test_each_file_of_a_glob_has_its_own_total(write, tmp_path, losses, check):
    for name, part in zip("ab", np.split(losses, 2), strict=True):
        write(f"name,loss\n{rows(part)},{part.sum():.2f}\n", f"{name}.csv")
    check(tg.read(tmp_path / "*.csv"), losses, ["total_row"])


@pytest.mark.parametrize("gamma", [0.5, 1.0, 2.0])
def test_heavy_tails_alone_are_not_taken_for_totals(gamma):
    random = np.random.default_rng(0)
    for _ in range(50):
        values = np.sort(np.floor(random.random(40) ** -gamma))[::-1]
        assert tg.read(pl.DataFrame({"x": values})).n == 40
