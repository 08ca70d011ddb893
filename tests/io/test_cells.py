import pytest

from tailgap.io.tables.cells import kind, parse


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("12", 12, 12),
        ("1,234", 1234, 1.234),
        ("1.234", 1.234, 1234),
        ("0,123", None, 0.123),
        ("1234.567", 1234.567, None),
        ("1,234,567.5", 1234567.5, None),
        ("1.234.567,5", None, 1234567.5),
        ("12,34,567", 1234567, None),
        ("1 234\u202f567,5", None, 1234567.5),
        ("1’234'567.50", 1234567.5, None),
        ("$1,234.50", 1234.5, None),
        ("-$12.5", -12.5, None),
        ("$ (12.5)", -12.5, None),
        ("(12,5 €)", None, -12.5),
        ("1'598.-", 1598, 1598),
        ("CHF 1’598.–", 1598, 1598),
        ("-12.--", -12, -12),
        ("12.", 12, None),
        ("12.5-", -12.5, None),
        ("−3.5", -3.5, None),
        ("USD 12.5", 12.5, None),
        ("12,5\xa0zł", None, 12.5),
        ("kr. 1.250,-", 1.25, 1250),
        ("R$ 12,50", None, 12.5),
        ("12.5%", 12.5, None),
        ("1.234E+5", 123400, None),
        ("1,5e-1", None, 0.15),
        ("１２．５", 12.5, None),
        ('="12.5"', 12.5, None),
        (".5", 0.5, None),
        ("2.1K", 2100, None),
        ("15M", 15e6, 15e6),
        ("$1.6 B", 1.6e9, None),
        ("(£4.35m)", -4350000, None),
        ("3 million dollars", 3e6, 3e6),
        ("1,2 Mio. €", None, 1.2e6),
        ("12 k€", 12000, 12000),
        ("7 M$", 7e6, 7e6),
        ("2 crore", 2e7, 2e7),
        ("913 e", 913, 913),
        ("913 bp", 913, 913),
        ("913 b", 913, 913),
        ("12.5**", 12.5, None),
        ("548.952(1)", 548.952, 548952),
        ("$75 [2][a]", 75, 75),
    ],
)
def test_numbers_under_each_decimal_mark(text, point, comma):
    assert parse(text)[:2] == (point, comma)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "1.2m",
            "5 t",
            "3b",
            "12 CR",
            "4 kg",
            ">1000",
            "10-20",
            "1_000",
            "0x1F",
            "12,34,5",
            "1 23",
        ),
        *("1,234.567,8", "(12", "--5", "-(5)", "12²", "1/2", "$", "12 13 14", "1e", "True"),
    ],
)
def test_what_only_resembles_a_number_is_text(text):
    assert kind(text) == "text"


@pytest.mark.parametrize(
    "text",
    [
        *("NA", "n/a", "#N/A", "NaN", "null", "None", "-", "—", ".", "?", r"\N", "#DIV/0!", "$ -"),
        *("MM", ": @C", ": z", "(D)", "[x]", "not reported"),
    ],
)
def test_spellings_of_missing(text):
    assert kind(text) == "missing"


@pytest.mark.parametrize("text", ["2024-01-31", "31.01.2024", "1/31/24", "31 Jan 2024", "12:30"])
def test_dates_are_not_numbers(text):
    assert kind(text) == "date"
