import json
from collections import Counter

import numpy as np
import polars as pl
import pytest

import tailgap as tg


@pytest.fixture
def edges():
    random = np.random.default_rng(3)
    return list(
        zip(random.integers(0, 300, 900).tolist(), random.zipf(1.6, 900).tolist(), strict=True)
    )


def expected(edges, kind):
    sources, targets = (Counter(end) for end in zip(*edges, strict=True))
    return [
        (kind != "in") * sources[node] + (kind != "out") * targets[node]
        for node in {*sources, *targets}
    ]


def text(edges, line):
    return "".join(line.format(*edge) + "\n" for edge in edges)


STYLES = {
    "snap": lambda e: "# Directed graph\n# FromNodeId\tToNodeId\n" + text(e, "{}\t{}"),
    "konect": lambda e: "% asym positive\n% 900 300 300\n" + text(e, "{} {} 1 1167609600"),
    "bare commas": lambda e: text(e, "{},{}"),
    "named ends": lambda e: "id,target,source\n" + text(e, "7,{1},{0}"),
    "names": lambda e: "from,to\n" + text(e, "user{},user{}"),
    "some names with spaces": lambda e: "from,to\n" + text(e, "n{},n{}").replace("n2", "n 2"),
    "names with spaces": lambda e: "Source;Target\n" + text(e, "Dr {};Dr {}"),
    "long numbers": lambda e: text(e, "1{:020} 1{:020}"),
    "numpy": lambda e: text(e, "{:.18e} {:.18e}"),
    "matrix market": lambda e: "%%MatrixMarket matrix coordinate\n9 9 900\n" + text(e, "{} {}"),
    "late comment": lambda e: text(e[:800], "{} {}") + "# 1 2\n\n" + text(e[800:], " {}  {} "),
    "networkx": lambda e: text(e[:9], "{} {} {{}}") + text(e[9:], "{} {} {{'w': 1, 'c': 2}}"),
    "networkx with names": lambda e: "from to\n" + text(e, "n{} n{} {{'w': 1, 'c': 'a b'}}"),
    "weighted names": lambda e: text(e, "n{} n{} 0.5"),
    "labelled": lambda e: text(e, "{} {} friend"),
    "hashtags": lambda e: "# by hand\nfrom,to\n" + text(e, "#t{},#t{}") + "# the,end\n",
    "json": lambda e: "".join(json.dumps({"src": a, "dst": b}) + "\n" for a, b in e),
}


@pytest.mark.parametrize("style", STYLES)
def test_edge_lists(style, read_text, edges, check):
    check(read_text(STYLES[style](edges), edges="in"), expected(edges, "in"))


@pytest.mark.parametrize("kind", ["out", "total"])
def test_each_kind_of_degree(kind, read_text, edges, check):
    mixed = [(a, b if b % 2 else b + 10**12) for a, b in edges]
    sample = read_text(text(mixed, "{} {}"), edges=kind)
    check(sample, expected(mixed, kind))
    assert sample.source.column == {"out": "out-degree", "total": "degree"}[kind]


def test_a_bipartite_graph_has_two_sets_of_nodes(read_text, edges, check):
    content = "% bip unweighted\n" + text(edges, "{} {}")
    check(read_text(content, edges="total"), expected([(a, -b) for a, b in edges], "total"))
    check(read_text(content, edges="in"), list(Counter(b for _, b in edges).values()))


def test_an_undirected_graph_has_no_in_degrees(read_text, edges, check):
    content = "% sym unweighted\n" + text(edges, "{} {}")
    check(read_text(content, edges="in"), expected(edges, "in"), ["undirected_graph"])


def test_a_broken_edge_is_reported(read_text, edges, check):
    sample = read_text(text(edges, "{},{}") + "5\n6,\n7,NA\n", edges="in")
    check(sample, expected(edges, "in"), ["unreadable_cells"])
    assert "3 unreadable" in sample.warnings[0].message


@pytest.mark.parametrize(
    ("top", "line", "column"),
    [
        ("", "G{}\tpp\tG{}", "1,3"),
        ("", "Q{0}\tP{0}\tQ{1}", "1,3"),
        ("", "{} 1 {}", "1,3"),
        ("", "2020-01-01,{},{}", "2,3"),
        ("c roads\np sp 300 900\n", "a {} {} 1", "2,3"),
    ],
)
def test_the_first_two_columns_need_not_be_the_ends(top, line, column, read_text, edges, check):
    edges = [edges[0], *edges]  # a first row whose names recur cannot be a header
    with pytest.raises(tg.TailgapError, match="--column from,to"):
        read_text(top + text(edges, line), edges="in")
    check(read_text(top + text(edges, line), edges="in", column=column), expected(edges, "in"))


@pytest.mark.parametrize("top", ["", "# graph\n"])
def test_an_adjacency_list_is_refused(top, read_text):
    content = "".join(f"{i}{' 7' * (1, 1, 2, 0, 1, 4)[i % 6]}\n" for i in range(300))
    with pytest.raises(tg.TailgapError, match="adjacency list"):
        read_text(top + content, edges="in")


def test_a_pajek_file_is_refused(read_text, edges):
    nodes = "".join(f'{i} "n{i}"\n' for i in range(300))
    with pytest.raises(tg.TailgapError, match="Pajek"):
        read_text(f"*Vertices 300\n{nodes}*Arcs\n{text(edges, '{} {}')}", edges="in")


@pytest.mark.parametrize("place", [0, 800])
def test_an_edge_is_never_taken_for_a_comment_in_silence(place, read_text, edges, check):
    edges = [edges[0], *edges]
    content = text(edges[:place], "n{},n{}") + "#news,n1\n" + text(edges[place:], "n{},n{}")
    check(read_text(content, edges="in"), expected(edges, "in"), ["skipped_rows"])


def test_unclear_ends_must_be_named(read_text, edges, check):
    content = "time,caller,callee\n" + text(edges, "5,{},{}")
    with pytest.raises(tg.TailgapError, match="--column from,to"):
        read_text(content, edges="in")
    check(read_text(content, edges="in", column="caller,callee"), expected(edges, "in"))
    check(read_text(content, edges="in", column=(3, 2)), expected(edges, "out"))


@pytest.mark.parametrize(
    "name", [lambda n: n % 1000, lambda n: -n, lambda n: f"n{n}"], ids=["small", "negative", "text"]
)
@pytest.mark.parametrize("kind", ["in", "total"])
def test_every_route_gives_the_same_degrees(name, kind, edges, tmp_path, check):
    import duckdb

    edges = [(name(a), name(b)) for a, b in edges]
    frame = pl.DataFrame([*edges, (edges[0][0], None)], ["a", "b"], orient="row")
    frame.write_parquet(path := tmp_path / "graph.parquet")
    with duckdb.connect() as connection:
        relation = connection.read_parquet(str(path))
        for source in (path, frame, frame.lazy(), frame.to_pandas(), frame.rows(), relation):
            check(tg.read(source, edges=kind), expected(edges, kind), ["unreadable_cells"])
    np.save(tmp_path / "graph.npy", np.array(edges))
    for source in (np.array(edges), tmp_path / "graph.npy"):
        check(tg.read(source, edges=kind), expected(edges, kind))


def test_long_node_numbers_stay_apart_beside_a_null(edges, tmp_path, check):
    edges = [(a + 2**60, b + 2**60) for a, b in edges]
    frame = pl.DataFrame([*edges, (edges[0][0], None)], ["a", "b"], orient="row")
    frame.write_parquet(path := tmp_path / "graph.parquet")
    nullable = frame.to_pandas(use_pyarrow_extension_array=True).astype("Int64")
    for source in (frame, frame.lazy(), frame.to_arrow(), nullable, frame.rows(), path):
        check(tg.read(source, edges="in"), expected(edges, "in"), ["unreadable_cells"])
    for merged in (frame.to_pandas(), frame.lazy().cast(pl.Float64)):
        with pytest.raises(tg.TailgapError, match="too long to keep"):
            tg.read(merged, edges="in")
