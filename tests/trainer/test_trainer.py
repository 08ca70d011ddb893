import json

import numpy as np
import pytest
from autograd import grad
from autograd.misc import flatten
from click.testing import CliRunner
from gapped import pareto
from scipy import integrate, special, stats

import tailgap as tg
from tailgap.estimators.auto import families, priors
from tailgap.estimators.auto.blocks import cut_blocks
from tailgap.estimators.auto.laplace import KNOTS
from tailgap.estimators.auto.likelihood import likelihood
from training import __main__ as command
from training import examples, groups, real, textbook
from training.family import stored

SEEN = slice(2, 10)  # the knots that a record of 2,000 values shows


def along(curve, rng, size=2000):
    """A sample whose log slope is this curve."""
    t = np.linspace(0, 25, 2000)
    logs = integrate.cumulative_trapezoid(np.exp(np.interp(t, KNOTS, curve)), t, initial=0)
    return np.exp(np.interp(np.sort(rng.exponential(size=size))[::-1], t, logs))


def test_the_mean_and_the_spread_of_simulated_curves_are_recovered(monkeypatch):
    monkeypatch.setattr(examples, "THRESHOLDED", 0)  # a record's top alone has another curve
    rng, bend = np.random.default_rng(1), np.log((KNOTS + 0.2) / 3)
    curves = np.array([rng.normal(-0.5, 0.2) + rng.normal(-0.6, 0.2) * bend for _ in range(120)])
    found = real.learn_real([[along(curve, rng) for curve in curves]], 1, rank=2, effort=0.15)
    prior = families.weighed({"column": found}, {"column": 1})
    assert prior.mean[0, SEEN] == pytest.approx(curves.mean(axis=0)[SEEN], abs=0.1)
    fall = np.eye(len(KNOTS))[SEEN][0] - np.eye(len(KNOTS))[SEEN][-1]
    variance = fall @ np.linalg.solve(prior.precision[0], fall)
    assert np.sqrt(variance) == pytest.approx(np.std(curves @ fall), rel=0.25)


def one_example(values):
    return examples.Examples._make([*examples.design(values)[:, None], np.array([[20]])])


def test_the_trainer_has_the_likelihood_of_the_package():
    values, found = pareto(2, 700), real.start(3, 4, -0.7, np.random.default_rng(0))
    example = one_example(values)
    each = map(stored, [1 / 3] * 3, *real.moments(found), real.roughness(found))
    prior = families.weighed({"column": list(each)}, {"column": 1})
    model = likelihood(cut_blocks(tg.read(values)), "sharp")
    joint = model.curves(np.array([0]), np.zeros(1), prior).log_evidence[0]
    evidence = (joint - prior.log_weight - np.log(priors.NOTHING_MISSING)) / priors.TEMPER
    # The stored numbers have four decimals.
    assert special.logsumexp(evidence, b=1 / 3) == pytest.approx(
        real.evidence(found, example, example.rank >= 0)[0], abs=5e-3
    )


def test_the_gradient_agrees_with_finite_differences():
    x, unflatten = flatten(real.start(2, 2, -0.7, np.random.default_rng(0)))
    # The formula holds at the mode, which the package finds unless a spacing is very wide.
    example = one_example(stats.lognorm(1).isf(np.arange(1, 701) / 701))

    def loss(x):
        return real.surprise(unflatten(x), example, 0.01)

    slow = np.array([(loss(x + h) - loss(x - h)) / 2e-5 for h in 1e-5 * np.eye(len(x))])
    assert np.linalg.norm(grad(loss)(x) - slow) < 0.01 * np.linalg.norm(slow)


def test_textbook_families_hold_the_curves_of_their_laws():
    def law(rng):
        return (stats.pareto if rng.random() < 0.5 else stats.lomax)(rng.lognormal(0.7, 0.05)).isf

    found = sorted(textbook.learn_textbook(law, 2, laws=200), key=lambda one: one["mean"][0])
    for family, slope in zip(found, (0.5 + 0 * KNOTS, 0.5 / -np.expm1(-KNOTS / 2)), strict=True):
        # At the first two knots, the curve bends too fast for straight pieces.
        assert family["mean"][2:] == pytest.approx(np.log(slope[2:]), abs=0.06)


def write_corpus(folder, kind="peaks", count=10, size=200):
    (folder / "index.csv").write_text(
        "key,kind\n" + "".join(f"r{i},{kind}\n" for i in range(count))
    )
    np.savez(folder / "values.npz", **{f"r{i}": pareto(i, size) for i in range(min(count, 10))})


def train(folder):
    return CliRunner().invoke(command.main, [str(folder), "--output", str(folder / "out.json")])


def test_training_replaces_only_the_groups_that_have_records(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "real_groups", lambda records: groups.real_groups(records, 0.01))
    monkeypatch.setattr(command, "textbook_groups", dict)
    write_corpus(tmp_path)
    assert "Kept the group 'column'" in train(tmp_path).output
    found, shipped = json.loads((tmp_path / "out.json").read_text()), families.shipped()
    assert [name for name in shipped if found[name] != shipped[name]] == ["environment"]
    assert np.isfinite(families.weighed(found, priors.GROUP_WEIGHTS["environment"]).precision).all()


@pytest.mark.parametrize(
    ("corpus", "cause"),
    [
        (None, "It needs index.csv"),
        ({"kind": "floods"}, "Use one of column"),
        ({"count": 11}, "no array 'r10'"),
        ({"count": 3}, "No group has 10 records"),
        ({"size": 20}, "under 30 values"),
    ],
)
def test_a_bad_corpus_is_explained_and_nothing_is_written(tmp_path, corpus, cause):
    if corpus:
        write_corpus(tmp_path, **corpus)
    result = train(tmp_path)
    assert result.exit_code == 1
    assert cause in result.output
    assert not (tmp_path / "out.json").exists()
