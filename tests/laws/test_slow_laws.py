"""Continuous laws that scipy evaluates one point at a time."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from gqlib import GatedInfiniteServerQueue as Gated
from gqlib import MovingAverageQueue as Moving
from gqlib import estimate
from gqlib.laws import as_law
from gqlib.numerics.accuracy import AccuracyError
from tests.models import families
from tests.models.test_hard_laws import close, takacs_root


def test_geninvgauss_by_its_bessel_functions():
    def transform(s):
        stretch = np.sqrt(1 + 2 * s / 1.5)
        return special.kv(2.3, 1.5 * stretch) / special.kv(2.3, 1.5) / stretch**2.3

    law = stats.geninvgauss(2.3, 1.5)
    assert Moving([1], law, 1, 0.5).decay_rate == close(takacs_root(transform, 0.5))


def test_geninvgauss_in_both_models():
    families.check("geninvgauss", (2.3, 1.5), 0.0, 1.0)


def test_a_density_that_underflows_early():
    root = takacs_root(lambda s: np.exp(-1e6 * s / (1 + 2 * s) - 1.5 * np.log1p(2 * s)), 2e-6)
    assert Moving([1], stats.ncx2(3, 1e6), 1, 2e-6).decay_rate == close(root)


def test_kstwo_is_exact_where_scipy_approximates_it():
    by_pomeranz_recursion = [0.008563475285058, 0.5498406254307, 0.9942542395072]
    below, _ = as_law("x", stats.kstwo(200)).tails(np.array([0.03, 0.06, 0.12]))
    assert below == close(by_pomeranz_recursion, 1e-10)


def test_a_slow_law_shifted_down_to_zero():
    shifted = as_law("x", stats.kstwo(10, loc=-0.015, scale=0.3))
    assert shifted.tails(np.array([0.06]))[0] == close(stats.kstwo(10).cdf([0.25]), 1e-10)


def test_irwinhall_is_a_sum_of_uniforms():
    root = takacs_root(lambda s: (-np.expm1(-s) / s) ** 10, 0.3)
    assert Moving([1], stats.irwinhall(10), 1, 0.3).decay_rate == close(root)


def test_the_studentized_range_far_into_its_tail():
    q = np.array([1e-6, 0.5, 3, 40, 1e9])
    of_two, of_three = stats.studentized_range(2, 2.5), stats.studentized_range(3, 10)
    assert as_law("x", of_two).tails(q)[1] == close(2 * stats.t.sf(q / 2**0.5, 2.5), 1e-10)
    assert as_law("x", of_three).tails(q)[1] == close(families.for_reference(of_three).sf(q), 1e-10)
    assert Gated(1, of_two).waiting_time.var() == np.inf


@pytest.mark.parametrize("law", [stats.kstwo(4), stats.ksone(100)])
def test_a_copy_has_the_tails_and_the_draws_of_scipys_law(law):
    copy, t = as_law("x", law), law.ppf([1e-6, 0.1, 0.5, 0.999, 1 - 1e-9])
    assert np.array(copy.tails(t)) == close(np.array([law.cdf(t), law.sf(t)]), 1e-10)
    draws = copy.sample(20, np.random.default_rng(1))
    assert (draws == law.rvs(20, random_state=np.random.default_rng(1))).all()


def test_a_slow_density_of_ones_own():
    class Gamma(stats.rv_continuous):
        def _pdf(self, t):
            return np.vectorize(lambda t: float(mp.sqrt(t) * mp.exp(-t) / mp.gamma(1.5)))(t)

    root = takacs_root(lambda s: (1 + s) ** -1.5, 1)
    assert Moving([1], Gamma(a=0), 1, 1).decay_rate == close(root)


def test_a_slow_law_that_reaches_below_zero_is_refused_at_once():
    with pytest.raises(ValueError, match=r"service .*shift or truncate"):
        Gated(1, stats.levy_stable(1.8, 1))


@pytest.mark.parametrize(
    ("law", "advice"),
    [
        (stats.kstwo(5000), "kstwobign"),
        (stats.ksone(100_000), "rayleigh"),
        (stats.irwinhall(100_000), "normal"),
    ],
)
def test_a_refusal_to_solve_says_what_to_do(law, advice):
    queue = Gated(1, law)
    with pytest.raises(AccuracyError, match=f"service .*{advice}"):
        queue.waiting_time.mean()


def test_a_law_that_cannot_be_solved_can_be_simulated():
    queue = Moving([0.5, 0.5], stats.uniform(1, 1e-17), 1, 2)  # it is D/M/1
    with pytest.raises(AccuracyError, match="innovation is too narrow to integrate"):
        queue.waiting_time.mean()
    found = estimate(queue.simulate(200_000, rng=1).seen_by_arrival > 0)
    root = takacs_root(lambda s: np.exp(-s), 2)
    assert abs(found.mean - root) < 3 * (found.high - found.mean)


def test_kstwo_past_its_limit_gives_the_draws_of_the_first_release():
    run = Gated(100, stats.kstwo(700)).simulate(20, rng=1, warmup=0)
    assert run.stage_size.tolist() == [1, 1, 1, 9, 7]
    assert run.waiting_time.sum() == close(0.4830230787638825)
