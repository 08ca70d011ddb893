"""A browser can send anything. None of it may reach a file that the visitor did not upload."""

import pytest
from browsing import running_app
from visiting import fetch, visitor

from tailgap.app.sources import UPLOAD_LIMIT

pytest.importorskip("shiny")


def table(name, rows):
    return (f"{name}\n" + "".join(f"{(rows / i) ** 0.5}\n" for i in range(1, rows + 1))).encode()


DECOY, OWN = table("secret", 321), table("own", 123)


@pytest.fixture(scope="module")
def decoy(tmp_path_factory):
    path = tmp_path_factory.mktemp("server") / "decoy.csv"
    path.write_bytes(DECOY)
    return path


@pytest.fixture(scope="module")
def owners(decoy):
    with running_app(decoy.parent, decoy.name) as address:
        yield address


@pytest.fixture
def address(owners, decoy):
    yield owners.partition("?")[0]
    assert decoy.read_bytes() == DECOY


def test_the_owners_file_needs_the_token(owners, address):
    query = owners.removeprefix(address)
    assert "decoy.csv" in fetch(address, query)[1]
    with visitor(owners, source="given") as owner:
        owner.sees("321 values")
    for wrong in ("", "?token=", query[:-1], "?token=%C3%A9"):
        status, page = fetch(address, wrong)
        assert status == 200
        assert "decoy" not in page
        with visitor(address + wrong, source="given") as guest:
            guest.sees("Choose a file")
            assert "decoy" not in guest.heard


def test_a_path_in_the_file_input_is_not_an_upload(address, decoy):
    with visitor(address) as guest:
        guest.upload("own.csv", OWN)
        guest.sees("123 values")
        guest.set(file=[{"name": "x.csv", "size": 1, "datapath": str(decoy)}], level="0.9")
        guest.sees("123 values")
        assert "secret" not in guest.heard


def test_an_uploads_name_is_only_a_name(address, decoy):
    with visitor(address) as guest:
        for name in (str(decoy), "../../../../decoy.csv", "*.csv", "..", "-", "\ud800\0"):
            guest.upload(name, OWN)
            guest.sees("123 values")
        assert "secret" not in guest.heard


def test_only_what_was_announced_is_taken_and_only_once(address):
    with visitor(address) as guest, visitor(address) as other:
        assert "error" in guest.announce("huge.csv", UPLOAD_LIMIT + 1)
        assert "error" in guest.call("uploadInit", [{"name": "a", "size": 1}] * 2)
        job = guest.announce("own.csv", len(OWN))["value"]
        url = job["uploadUrl"]
        assert "error" in guest.call("uploadEnd", job["jobId"], "file")
        assert fetch(address, url, OWN + OWN)[0] == 400
        assert fetch(address, url.replace(guest.id, other.id), OWN)[0] == 404
        assert [fetch(address, url, OWN)[0] for _ in range(2)] == [200, 404]
        assert "error" in other.call("uploadEnd", job["jobId"], "file")


def test_no_other_input_is_taken_for_a_path(address, decoy):
    path = str(decoy)
    with visitor(address) as guest:
        for name in ("example", "method"):
            guest.set(**{"example": "flares", name: path})
            guest.sees(f"Unknown {name}")
        for pasted in (path, str(decoy.with_name("*.csv")), [path]):
            guest.set(method="auto", source="paste", pasted=pasted)
            guest.sees('class="problem"')
        guest.upload("own.csv", OWN)
        guest.sees("123 values")
        for known in (path, str(decoy.with_name("*.csv")), [path]):
            guest.set(known_top=known)
            guest.sees('class="problem"')
            assert "known_top.txt" in guest.results
            guest.set(known_top="")
            guest.sees("123 values")
        for name in ("cap", "origin", "decluster", "date_order", "years", "gap", "k", "remove"):
            guest.set(**{name: path})
            guest.sees('class="problem"')
            guest.set(**{name: None})
            guest.sees("123 values")
        guest.set(**dict.fromkeys(guest.menus, path))
        guest.sees("Unknown choice")
        assert fetch(address, f"session/{guest.id}/download/{path}")[0] == 404
        assert "secret" not in guest.heard
