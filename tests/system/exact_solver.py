"""The referee: the simplex method, and branch and bound, in whole numbers of any length. It has no tolerance."""
import math
from fractions import Fraction

SIDE, OBJECTIVE = -1, -2  # keys of a row, beside the variables 0, 1, ...
NODE_LIMIT = 20000
PATIENCE = 30  # pivots without progress, after which Bland's rule takes over, which cannot cycle


def whole(row):
    scale = math.lcm(*(value.denominator for value in row.values()))
    return {key: int(value * scale) for key, value in row.items() if value}


def eliminate(row, variable, source):
    """A positive multiple of `row` without `variable`, whose coefficient in `source` is positive."""
    if variable not in row:
        return row
    keep, take = source[variable], row[variable]
    result = {key: keep * value for key, value in row.items()}
    for key, value in source.items():
        result[key] = result.get(key, 0) - take * value
    divisor = math.gcd(*result.values())
    return {key: value // divisor for key, value in result.items() if value}


class Tableau:
    """Equations over nonnegative variables, by their basic one. `costs` says: OBJECTIVE + terms = SIDE; maximise it."""

    def __init__(self, variables, rows, costs):
        self.variables, self.rows, self.costs = variables, rows, costs

    def copy(self):
        return Tableau(self.variables, dict(self.rows), self.costs)

    def in_nonbasics(self, row):
        for variable in [key for key in row if key in self.rows]:
            row = eliminate(row, variable, self.rows[variable])
        return row

    def require(self, terms, most):
        row = whole({**terms, SIDE: most})
        self.rows[self.variables] = self.in_nonbasics({**row, self.variables: 1})
        self.variables += 1

    def value(self, variable):
        row = self.costs if variable == OBJECTIVE else self.rows.get(variable)
        return Fraction(row.get(SIDE, 0), row[variable]) if row else 0

    def pivot(self, leaving, entering):
        source = self.rows.pop(leaving)
        if source[entering] < 0:
            source = {key: -value for key, value in source.items()}
        self.rows = {basic: eliminate(row, entering, source) for basic, row in self.rows.items()}
        self.rows[entering] = source
        self.costs = eliminate(self.costs, entering, source)

    def dual_simplex(self):
        """Whether there is a feasible point."""
        idle = 0
        while short := [basic for basic, row in self.rows.items() if row.get(SIDE, 0) < 0]:
            leaving = min(short) if idle > PATIENCE else min(short, key=self.value)
            ratios = [(Fraction(self.costs.get(key, 0), -value), key)
                      for key, value in self.rows[leaving].items() if key >= 0 and value < 0]
            if not ratios:
                return False
            ratio, entering = min(ratios)
            idle = 0 if ratio else idle + 1
            self.pivot(leaving, entering)
        return True

    def primal_simplex(self):
        """Whether there is an optimum."""
        idle = 0
        while gaining := [key for key, value in self.costs.items() if key >= 0 and value < 0]:
            entering = min(gaining) if idle > PATIENCE else min(gaining, key=self.costs.get)
            ratios = [(Fraction(row.get(SIDE, 0), row[entering]), basic)
                      for basic, row in self.rows.items() if row.get(entering, 0) > 0]
            if not ratios:
                return False
            ratio, leaving = min(ratios)
            idle = 0 if ratio else idle + 1
            self.pivot(leaving, entering)
        return True


class Search:
    def __init__(self, problem):
        self.problem = problem
        # Column j is its origin, plus variable 2j, minus variable 2j + 1. It has only one of them unless it is free.
        self.origins, self.parts = [], []
        for j, column in enumerate(problem.columns):
            has_lower, has_upper = column.lower.is_finite(), column.upper.is_finite()
            self.origins.append(Fraction(column.lower if has_lower else column.upper if has_upper else 0))
            self.parts.append({2 * j: 1} if has_lower else {2 * j + 1: -1} if has_upper else {2 * j: 1, 2 * j + 1: -1})

    def translate(self, terms, sign):
        """The terms, times `sign`, as terms of the tableau's variables and a constant."""
        terms = {j: sign * Fraction(value) for j, value in terms.items()}
        return ({key: value * part for j, value in terms.items() for key, part in self.parts[j].items()},
                sum(value * self.origins[j] for j, value in terms.items()))

    def require(self, tableau, terms, sign, bound):
        """An upper bound if `sign` is 1, a lower bound if it is -1."""
        if math.isfinite(bound):
            row, constant = self.translate(terms, sign)
            tableau.require(row, sign * Fraction(bound) - constant)

    def run(self):
        problem = self.problem
        costs, shift = self.translate({j: column.cost for j, column in enumerate(problem.columns)}, problem.sense)
        tableau = Tableau(2 * len(problem.columns), {}, {OBJECTIVE: 1, **{key: 1 + key for key in costs}})
        for j, column in enumerate(problem.columns):
            if column.lower.is_finite():
                self.require(tableau, {j: 1}, 1, column.upper)
        for row in problem.rows:
            self.require(tableau, row.terms, 1, row.upper)
            self.require(tableau, row.terms, -1, row.lower)
        if not tableau.dual_simplex():  # any positive costs serve to find a point
            return "infeasible", None
        tableau.costs = tableau.in_nonbasics(whole({**costs, OBJECTIVE: 1, SIDE: -shift}))
        if not tableau.primal_simplex():
            # With rational data, a MIP that has any point shares its relaxation's ray.
            status = solve_exactly(problem.without_costs())[0] if problem.is_mip() else "solved"
            return "unbounded" if status == "solved" else status, None
        return self.branch(tableau)

    def branch(self, root):
        best, waiting = None, [root]
        for _ in range(NODE_LIMIT):
            if not waiting:
                return ("infeasible", None) if best is None else (
                    "solved", Fraction(self.problem.constant) - self.problem.sense * best)
            node = waiting.pop()
            if not node.dual_simplex() or (best is not None and node.value(OBJECTIVE) <= best):
                continue
            values = {j: self.origins[j] + sum(part * node.value(key) for key, part in self.parts[j].items())
                      for j, column in enumerate(self.problem.columns) if column.integer}
            # The smallest first: to follow a column that has no bound might never end.
            fractional = [(abs(value), j) for j, value in values.items() if value.denominator != 1]
            if not fractional:
                best = node.value(OBJECTIVE)
                continue
            j = min(fractional)[1]
            branches = [(-1, math.ceil(values[j])), (1, math.floor(values[j]))]
            for sign, bound in branches if values[j] > 0 else reversed(branches):
                waiting.append(node.copy())
                self.require(waiting[-1], {j: 1}, sign, bound)
        return "limit", None


def solve_exactly(problem):
    """The status, in the words of solve_result, and the objective as a fraction."""
    return Search(problem).run()
