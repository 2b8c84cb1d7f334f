"""A slice of the comparison with glpsol, and proof that its checks and its referee can say no."""
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import compare
from answer_check import Answer, faults
from exact_solver import solve_exactly
from random_problems import FAMILIES, INFINITY, Column, Problem, Row


def numbers(*texts):
    return [Decimal(text) for text in texts]


def problem_of(sense, costs, rows, upper=INFINITY, integer=False):
    """Columns from zero to `upper`, and rows written as (lower, coefficients..., upper)."""
    rows = [numbers(*row) for row in rows]
    return Problem([Column(Decimal(0), Decimal(upper), Decimal(cost), integer) for cost in costs],
                   [Row(row[0], dict(enumerate(row[1:-1])), row[-1]) for row in rows], sense)


# By hand: 36 at (2, 6, 0). The duals (0, 1.5, 1) price the third product at 2.5, which is 1.5 more than it earns.
PRODUCTS = problem_of(-1, (3, 5, 1), [("-inf", 1, 0, 0, 4), ("-inf", 0, 2, 1, 12), ("-inf", 3, 2, 1, 18)])
OPTIMUM = Answer("solved", Decimal(36), numbers(2, 6, 0), numbers(0, 0, "-1.5"), numbers(0, 0, 0), numbers(0, "1.5", 1))
ENDLESS = problem_of(-1, (1, 0), [("-inf", 1, -1, 1)])
RAY = Answer("unbounded", Decimal(0), numbers(0, 0), numbers(0, 0), numbers(1, 1), numbers(0))
KNAPSACK = problem_of(-1, (10, 13, 7), [("-inf", 4, 6, 3, 9)], upper=1, integer=True)  # 20, from the last two


def test_random_problems_agree_with_glpsol(emod, folder):
    outcomes = compare.compare(emod, range(8 * len(FAMILIES)))
    troubles = [str(each) for each in outcomes if each.verdict in (compare.WRONG, compare.NO_ANSWER, compare.UNDECIDED)]
    assert not troubles, "\n".join(troubles)
    kinds = Counter((each.is_mip, each.status, each.stage > 0) for each in outcomes if each.verdict == compare.AGREED)
    assert len(kinds) == 2 * 3 * 2 and kinds.total() >= 0.95 * len(outcomes), kinds


def test_checks_refuse_spoilt_answers(emod, folder):
    assert not faults(PRODUCTS, OPTIMUM) and not faults(ENDLESS, RAY)
    for problem, answer, changes, fault in [
        (PRODUCTS, OPTIMUM, {"values": numbers("2.000001", 6, 0)}, "row 2 is violated"),
        (PRODUCTS, OPTIMUM, {"values": numbers(2, 6, "-0.000002")}, "column 2 is outside"),
        (PRODUCTS, OPTIMUM, {"objective": Decimal("36.000002")}, "not that of the point"),
        (PRODUCTS, OPTIMUM, {"duals": numbers(0, "-1.5", -1)}, "row 1 has a dual"),
        (PRODUCTS, OPTIMUM, {"duals": numbers(3, "2.5", 0)}, "row 0 has a dual"),
        (PRODUCTS, OPTIMUM, {"duals": numbers(0, "1.500001", 1)}, "column 1 has the reduced cost"),
        (PRODUCTS, OPTIMUM, {"reduced_costs": numbers(0, 0, "1.5")}, "column 2 has the reduced cost"),
        # A vertex with its own prices, but not the best one.
        (PRODUCTS, OPTIMUM, {"objective": Decimal(30), "values": numbers(0, 6, 0), "duals": numbers(0, "2.5", 0),
                             "reduced_costs": numbers(3, 0, "-1.5")}, "column 0 has a reduced cost"),
        (PRODUCTS, OPTIMUM, {"values": numbers(2, "5.9999996", 0), "objective": Decimal("35.999998")}, "gap is open"),
        (KNAPSACK, OPTIMUM, {"values": numbers(1, "0.999999999", 0)}, "column 1 is not whole"),
        (ENDLESS, RAY, {"values": numbers(2, 0)}, "row 0 is violated"),
        (ENDLESS, RAY, {"ray": numbers(1, "0.99999999")}, "runs into row 0"),
        (ENDLESS, RAY, {"ray": numbers(-1, 0)}, "runs into a bound"),
        (ENDLESS, RAY, {"ray": numbers(0, 1)}, "gains nothing"),
    ]:
        found = faults(problem, replace(answer, **changes))
        assert any(fault in each for each in found), (fault, found)


def test_referee_and_glpsol_know_these_by_hand(emod, folder):
    odd = [(1, 2, -2, 1)]
    for problem, result in [
        (PRODUCTS, ("solved", 36)), (ENDLESS, ("unbounded", None)), (KNAPSACK, ("solved", 20)),
        (problem_of(1, (1, 1), odd, upper=5), ("solved", Fraction(1, 2))),
        (problem_of(1, (1, 1), odd, upper=5, integer=True), ("infeasible", None)),
        (problem_of(-1, (1, 1), [(2, 2, -2, 2)], integer=True), ("unbounded", None)),
        (problem_of(-1, (1, 1), [("0.2", 1, 0, "0.8")], integer=True), ("infeasible", None)),
    ]:
        assert solve_exactly(problem) == compare.ask_glpsol(problem, folder) == result, problem
    assert solve_exactly(problem_of(1, (1,), [(1, 3, "inf")])) == ("solved", Fraction(1, 3))
    assert solve_exactly(problem_of(1, (1,), [("1e-20", -1, "inf")])) == ("infeasible", None)


def test_referee_blames_whoever_is_wrong(emod, folder):
    second_best = Answer("solved", Decimal(17), numbers(1, 0, 1), numbers(10, 13, 7), numbers(0, 0, 0), numbers(0))
    hair = problem_of(1, (0,), [("1e-9", -1, "inf")])
    for problem, answer, peer, verdict in [
        (PRODUCTS, OPTIMUM, ("solved", 36), compare.AGREED),
        (PRODUCTS, OPTIMUM, ("solved", Fraction("36.000002")), compare.GLPSOL_WRONG),
        (PRODUCTS, replace(OPTIMUM, status="infeasible"), ("solved", 36), compare.WRONG),
        (PRODUCTS, replace(OPTIMUM, status="failure"), ("solved", 36), compare.NO_ANSWER),
        (KNAPSACK, second_best, ("solved", 20), compare.WRONG),
        (hair, Answer("solved", Decimal(0), *[numbers(0)] * 4), ("infeasible", None), compare.TOLERATED),
    ]:
        assert compare.judge(problem, answer, peer)[0] == verdict, (answer, peer)
    assert compare.judge(KNAPSACK, second_best, ("solved", 17), always_referee=True)[0] == compare.WRONG
