"""Puts what emod printed to the conditions, and the tolerances, of docs/solvers.md. It shares no code with emod."""
from dataclasses import dataclass
from decimal import Decimal

ABSOLUTE, RELATIVE, GAIN, ROUND_OFF = Decimal("1e-6"), Decimal("1e-9"), Decimal("1e-12"), Decimal("1e-13")


@dataclass
class Answer:
    status: str
    objective: Decimal
    values: list
    reduced_costs: list
    ray: list
    duals: list


def total(terms):
    """The sum, and the sum of the absolute values."""
    terms = list(terms)
    return sum(terms), sum(map(abs, terms))


def bodies(problem, values):
    return [total(value * values[j] for j, value in row.terms.items()) for row in problem.rows]


def cost_of(problem, values):
    return total(column.cost * value for column, value in zip(problem.columns, values))


def cost_unit(problem):
    costs = [abs(column.cost) for column in problem.columns if column.cost] or [1]
    return min(max(1, min(costs)), max(costs))


def objective_tolerance(problem, values):
    return ABSOLUTE * cost_unit(problem) + RELATIVE * (cost_of(problem, values)[1] + abs(problem.constant))


def point_faults(problem, values):
    for j, (column, value) in enumerate(zip(problem.columns, values)):
        if max(column.lower - value, value - column.upper) > ABSOLUTE + RELATIVE * abs(value):
            yield f"column {j} is outside its bounds"
        if column.integer and value != value.to_integral_value():
            yield f"column {j} is not whole"
    for i, (row, (body, size)) in enumerate(zip(problem.rows, bodies(problem, values))):
        if max(row.lower - body, body - row.upper) > ABSOLUTE + RELATIVE * size:
            yield f"row {i} is violated"


def price_faults(problem, answer):
    """A price is the objective's change per unit of a bound, so in a minimisation a positive one needs a lower bound
    that binds. A MIP's prices are those of the LP with its integers fixed."""
    def slack(bounded, value, price):
        return value - bounded.lower if (problem.sense or 1) * price > 0 else bounded.upper - value

    gap = round_off = 0
    prices = [[column.cost] for column in problem.columns]
    for i, (row, dual, (body, size)) in enumerate(zip(problem.rows, answer.duals, bodies(problem, answer.values))):
        if not dual:
            continue
        if slack(row, body, dual) > ABSOLUTE + RELATIVE * size:
            yield f"row {i} has a dual whose bound does not bind"
        gap += abs(dual * slack(row, body, dual))
        round_off += abs(dual) * GAIN * (1 + size)
        for j, value in row.terms.items():
            prices[j].append(-dual * value)
    floor = ABSOLUTE * cost_unit(problem) + ROUND_OFF * max(map(abs, answer.duals), default=0)
    for j, (column, value, reduced) in enumerate(zip(problem.columns, answer.values, answer.reduced_costs)):
        price, size = total(prices[j])
        if abs(price - reduced) > floor + RELATIVE * size:
            yield f"column {j} has the reduced cost {reduced}, but the duals give {price}"
        if reduced and not column.integer:
            if slack(column, value, reduced) > ABSOLUTE + RELATIVE * abs(value):
                yield f"column {j} has a reduced cost whose bound does not bind"
            gap += abs(reduced * slack(column, value, reduced))
    if gap > objective_tolerance(problem, answer.values) + round_off:
        yield "the duality gap is open"


def ray_faults(problem, ray):
    for j, (column, step) in enumerate(zip(problem.columns, ray)):
        if step and (column.upper if step > 0 else column.lower).is_finite():
            yield f"the ray runs into a bound of column {j}"
    for i, (row, (step, size)) in enumerate(zip(problem.rows, bodies(problem, ray))):
        if abs(step) > RELATIVE * size and (row.upper if step > 0 else row.lower).is_finite():
            yield f"the ray runs into row {i}"
    change, size = cost_of(problem, ray)
    if -problem.sense * change <= GAIN * size:
        yield "the ray gains nothing"


def faults(problem, answer):
    """All that is wrong with an answer and can be seen without solving the problem."""
    if answer.status not in ("solved", "unbounded"):
        return []
    found = list(point_faults(problem, answer.values))
    if answer.status == "unbounded":
        return found + list(ray_faults(problem, answer.ray))
    objective = cost_of(problem, answer.values)[0] + problem.constant
    if abs(objective - answer.objective) > objective_tolerance(problem, answer.values):
        found.append("the objective is not that of the point")
    return found + list(price_faults(problem, answer))
