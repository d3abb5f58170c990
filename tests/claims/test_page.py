"""What a claim shows, and what the ledger says of it."""

import re

import pytest

from gqlib.claims.claim import ClaimError, with_links
from gqlib.notebook import Approach, part


def visible(text):
    """The page with its folds closed and its HTML stripped."""
    closed = re.sub(r"(?s)(</summary>).*?</details>", r"\1", text)
    return " ".join(re.sub(r"<[^>]+>|&nbsp;", " ", closed).split())


def test_a_pass_shows_its_number_and_a_mark_and_folds_one_point(claims, shown):
    claims.check("eq-2.1", "f(x) = exp(x)", given=r"x\ge0")
    assert visible(shown[0]) == r"$$ f(x) = e^x,\qquad x\ge0 $$ (2.1) ✓"
    assert "At $x=0.2$, the left side is 1.2214 and the right 1.2214." in shown[0]


def test_a_slug_is_an_anchor_and_not_text(claims, shown):
    claims.check("s2-growth", "f(x) > 1", form="ours")
    claims.define("s2-words")
    claims.define("eq-3", ("g(#1)", "g(x) = 2*x"))
    assert 'id="s2-growth"' in shown[0]
    assert 'id="s2-words"' in shown[1]
    assert list(map(visible, shown)) == [r"$$ f(x) > 1 $$ ours ✓", "", "$$ g(x) = 2 x $$ (3)"]


@pytest.mark.parametrize(
    ("formula", "options", "form", "basis"),
    [
        ("f(x) = exp(x)", {}, "printed", "rules"),
        ("through(x) = exp(x)", {"form": "ours"}, "ours", "rules"),
        ("f(x) = exp(x)", {"latex": "f=e^x"}, "restated", "rules"),
        ("f(x) = exp(x)", {"basis": "algebra"}, "printed", "algebra"),
        ("exp(2*x) = exp(x)^2", {}, "printed", "algebra"),
    ],
)
def test_form_and_basis(claims, formula, options, form, basis):
    claims.let("g", "through(x) = f(x)")
    claims.check("eq-1", formula, **options)
    claim = claims.claims["eq-1"]
    assert (claim.form, claim.basis, bool(claim.tested_as)) == (form, basis, form == "restated")


def test_a_restated_claim_shows_the_paper_and_folds_the_test(claims, shown):
    claims.check("eq-1", "log(f(x)) = x", latex="f=e^x")
    assert visible(shown[0]) == "$$ f=e^x $$ (1) ✓"
    assert claims.claims["eq-1"].tested_as[0] in shown[0]


def test_further_formulas_are_tested_but_not_passed_off_as_printed(claims):
    claims.check("eq-1", "f(x) = exp(x)", also="f(0) = 1")
    assert len(claims.claims["eq-1"].printed) == 1
    with pytest.raises(ClaimError, match="fails"):
        claims.check("eq-1", "f(x) = exp(x)", also="f(0) = 2")


def test_points_of_algebra_are_not_counted_as_tests_against_the_rules(claims):
    own_equation = part("f(2*x) = f(x)^2", basis="algebra", x=[1, 2, 3])
    claims.check("eq-1", own_equation, also="f(x) = exp(x)", x=[1, 2])
    from_rules, algebra = claims.claims["eq-1"].evidence.split("The rest is algebra.")
    assert claims.claims["eq-1"].basis == "rules"
    assert "at 2 points" in from_rules
    assert "at 3 points" in algebra


def test_end_to_end_allows_the_rules_on_one_side_only(claims):
    claims.check("eq-1", "f(x) = exp(x)", end_to_end=True)
    for formula in ("f(2*x) = f(x)^2", "exp(2*x) = exp(x)^2"):
        with pytest.raises(ClaimError, match="end to end"):
            claims.check("eq-2", formula, end_to_end=True)


@pytest.mark.parametrize(
    ("printed", "fix", "old", "new"),
    [
        ("f(x) = exp(x) + j - x", {"- x": "- j"}, "x", "j"),
        ("f(x) = (1 - x)*exp(x)/(1 + x)", {"1 - x": "1 + x"}, "(1-x)", "(1+x)"),
        ("f(x) = exp(x) + j + x + x - j", {"+ x - j": "- x - j"}, "x", "-x"),
        ("f(x) = exp(2*x)*exp(x)", {"exp(2*x)": "1"}, "e^{2 x}", "1"),
    ],
)
def test_a_fault_marks_what_changes_and_does_not_repeat_the_rest(
    claims, shown, printed, fix, old, new
):
    claims.misprint("eq-1", printed, fix=fix, why="A slip, as in (4).")
    page = visible(shown[0])
    assert rf"\boxed{{{old}}}" in page
    assert "**Misprint.** A slip, as in [(4)](#eq-4)." in page
    assert f"Where it is framed, for ${old}$ read ${new}$." in page
    assert page.count("$$") == 2
    assert "boxed" not in claims.claims["eq-1"].printed[0]


def test_a_fault_with_several_changes_shows_the_right_formula(claims, shown):
    fix = {"2*x": "x", "+ j": "- x"}
    claims.misprint("eq-1", "f(x) = exp(2*x) + x + j", fix=fix, why="Two slips.")
    page = visible(shown[0])
    assert "Two slips. It should read:" in page
    assert claims.claims["eq-1"].corrected[0] in page


def test_an_inherited_fault_takes_one_line_and_folds_its_witness(claims, shown):
    fault = {"fix": {"2*x": "x"}, "why": "The rate is doubled."}
    claims.error("eq-1", "f(x) = exp(2*x)", **fault)
    claims.error("eq-2", "2*f(x) = 2*exp(2*x)", inherits="eq-1", **fault)
    assert "It inherits this from [(1)](#eq-1). Where it is framed" in visible(shown[1])
    assert "the printed form gives" not in visible(shown[1])
    assert claims.claims["eq-2"].witness in shown[1]


def test_a_witness_says_which_number_is_true_and_gives_what_it_needs(claims):
    claims.error("eq-1", "f(2*x) = f(x)*x", fix={"f(x)*x": "f(x)^2"}, why="", witness={"x": 1.0})
    assert claims.claims["eq-1"].witness == (
        "At $x=1$, the printed form gives 2.71828; the chain gives 7.38906. "
        "To redo it, take $f(x)$ = 2.71828."
    )


def test_a_witness_gives_the_truth_where_both_sides_are_wrong(claims):
    claims.error("eq-1", "f(3*x) = exp(4*x)", fix={"3*x": "x", "4*x": "x"}, why="")
    witness = claims.claims["eq-1"].witness
    assert "sides are 1.82212 and 2.22554; the true value of the first is 1.2214." in witness


def test_the_witness_of_an_order_is_in_plain_words(claims):
    limit = Approach("x", 0, [0.1, 0.01, 0.001])
    claims.error("eq-1", "f(x) = 1 + 2*x + O(x^2)", fix={"2*x": "x"}, why="", limit=limit)
    witness = claims.claims["eq-1"].witness
    assert "the printed form gives 1.002; the chain gives 1.001." in witness
    assert witness.endswith(
        "but it outgrows that: at $x$ = 0.1, 0.01 and 0.001 the multiple is 9.48, 99.5 and 1000."
    )


def test_a_witness_claims_only_the_worst_of_the_values_tried(claims):
    settings = dict(limit=Approach("x", 0, [0.1, 0.01, 0.001]), uniform=("n", lambda x: [1, 2]))
    claims.error("eq-1", "f(n*x) = 1 + 2*n*x + O(x^2)", fix={"2*n": "n"}, why="", **settings)
    assert ", for the worst $n$ that we try, the multiple" in claims.claims["eq-1"].witness


def test_the_evidence_says_which_part_is_end_to_end(claims):
    claims.check("eq-1", "f(x) = exp(x)", end_to_end=True)
    claims.check("eq-2", "f(2*x) = f(x)^2", also=part("f(x) = exp(x)", end_to_end=True))
    assert " End to end: " in claims.claims["eq-1"].evidence
    assert " Another part is end to end: " in claims.claims["eq-2"].evidence


def test_the_evidence_for_a_chain_shows_its_asymptotic_side_too(claims):
    limit = Approach("x", 0, [0.4, 0.2, 0.1])
    claims.check("eq-1", "f(x) = exp(x) = 1 + x + O(x^2)", limit=limit)
    assert "its sides are 1.10517, 1.10517 and 1.1, apart" in claims.claims["eq-1"].evidence


def test_the_evidence_for_a_bare_order_gives_its_size(claims):
    claims.check("eq-1", "3*x^2 = O(x^2)", limit=Approach("x", 0, [0.4, 0.2, 0.1]))
    assert "is 0.03, and what stands inside the O is 0.01." in claims.claims["eq-1"].evidence


def test_a_formula_of_ours_is_never_called_printed(claims):
    claims.error("s1-words", "f(x) = x", fix={"= x": "= exp(x)"}, why="", form="ours")
    assert "the paper's statement gives 0.2" in claims.claims["s1-words"].witness


def test_a_range_can_be_the_fault(claims, shown):
    claims.error("eq-1", "f(j) > 3", where="j >= 1", fix_where="j >= 2", why="", doubt="copy")
    assert r"for $j\ge 1$ read $j\ge 2$." in shown[0]
    assert "**Error, perhaps only in our copy.**" in shown[0]


def test_a_restated_fault_corrects_the_papers_display_too(claims):
    fault = {"fix": {"-x": "x"}, "why": "", "latex": "f=e^{-x}"}
    with pytest.raises(ValueError, match="needs latex_fix"):
        claims.misprint("eq-1", "f(x) = exp(-x)", **fault)
    claims.misprint("eq-1", "f(x) = exp(-x)", latex_fix={"-x": "x"}, **fault)
    assert claims.claims["eq-1"].corrected == ["f=e^{x}"]


def test_a_fold_holds_its_claims_behind_one_line(claims, shown):
    with claims.fold("Two steps"):
        claims.check("s1-first", "f(x) > 1", about="It exceeds one:")
        claims.check("s1-second", [part("f(x) > x"), "f(x) > 1 + x"])
    (text,) = shown
    assert text.startswith("<details")
    assert text.index("It exceeds one:") < text.index("s1-first") < text.index("s1-second")


def test_the_first_releases_call_keeps_its_sentence_and_claims_no_form(claims, shown):
    claims.check("eq-1", "It grows, for $x>0$:", "f(x) > 1", "f(x) > x")
    assert shown[0].startswith("It grows, for $x>0$:")
    assert (claims.claims["eq-1"].form, claims.claims["eq-1"].basis) == ("", "")
    with pytest.warns(UserWarning, match="in a list"):
        claims.check("eq-2", "f(x) > 1", "f(x) > x")


@pytest.mark.parametrize("option", [{"form": "mine"}, {"basis": "rules"}, {"doubt": "yes"}])
def test_a_bad_option_is_named(claims, option):
    with pytest.raises(ValueError, match=f"{next(iter(option))} must be"):
        claims.check("eq-1", "f(x) > 1", **option)


def test_only_the_papers_own_numbers_become_links():
    prose = "## On (4)\n(4) and (4.1), not his (4), (1962), $P(4)$, f(4) or `(4)`."
    linked = prose.replace("\n(4) and (4.1)", "\n[(4)](#eq-4) and [(4.1)](#eq-4.1)")
    assert with_links(prose, {"eq-4", "eq-4.1"}) == linked
    assert with_links(linked, {"eq-4", "eq-4.1"}) == linked
