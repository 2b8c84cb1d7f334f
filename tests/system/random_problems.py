"""Seeded LPs and MIPs of the kinds that trouble solvers, and the changes that a script makes between solves.

Numbers are decimals, so a problem is exactly what its text says: a dependent row is dependent, whatever its scale.
"""
import random
from dataclasses import dataclass, field, replace
from decimal import Decimal

INFINITY = Decimal("Infinity")
ZERO, ONE, TEN = Decimal(0), Decimal(1), Decimal(10)


@dataclass
class Column:
    lower: Decimal
    upper: Decimal
    cost: Decimal = ZERO
    integer: bool = False


@dataclass
class Row:
    lower: Decimal
    terms: dict  # coefficients by column
    upper: Decimal


@dataclass
class Problem:
    columns: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    sense: int = 1  # 1 minimises, -1 maximises, 0 has no objective
    constant: Decimal = ZERO

    def is_mip(self):
        return any(column.integer for column in self.columns)

    def copy(self):
        return replace(self, columns=[replace(column) for column in self.columns],
                       rows=[replace(row, terms=dict(row.terms)) for row in self.rows])

    def without_costs(self):
        return replace(self, columns=[replace(column, cost=ZERO) for column in self.columns])


class Generator:
    """Builds rows around `point`, so a problem is feasible until a family makes it otherwise."""

    def __init__(self, name, is_mip):
        self.random = random.Random(name)
        self.is_mip = is_mip
        self.places = self.random.choice((0, 0, 1, 2))
        self.problem = Problem(sense=self.random.choice((1, -1)), constant=self.random.randint(0, 1) * self.number())
        self.columns, self.rows, self.point = self.problem.columns, self.problem.rows, []

    def chance(self, share):
        return self.random.random() < share

    def size(self):
        return Decimal(self.random.randint(1, 9 * 10 ** self.places)).scaleb(-self.places)

    def number(self):
        return self.size() * self.random.choice((1, -1))

    def power(self, low, high):
        return TEN ** self.random.randint(low, high)

    def some(self, items, most):
        return self.random.sample(items, min(len(items), self.random.randint(1, most)))

    def bounds(self, value, kind, tight):
        below, above = (value + sign * (0 if self.chance(tight) else self.size()) for sign in (-1, 1))
        return {">": (below, INFINITY), "<": (-INFINITY, above), "r": (below, above), "=": (value, value),
                "f": (-INFINITY, INFINITY), "+": (ZERO, INFINITY), "b": (ZERO, ONE)}[kind]

    def add_column(self, column, value=ZERO):
        self.columns.append(column)
        self.point.append(value)
        return len(self.columns) - 1

    def at_point(self, terms):
        return sum((coefficient * self.point[j] for j, coefficient in terms.items()), ZERO)

    def add_row(self, terms, kind, tight):
        lower, upper = self.bounds(self.at_point(terms), kind, tight)
        self.rows.append(Row(lower, terms, upper))

    def fill(self, rows=None, columns=None, column_kinds="++++rr><f=", row_kinds="<<<>>>=r", tight=0.2, width=6):
        most = self.random.choice((3, 6, 12, 12, 24, 40))
        rows, columns = (self.random.randint(1, most) if count is None else count for count in (rows, columns))
        integers = self.some(range(columns), 14) if self.is_mip else ()
        for j in range(columns):
            kind = self.random.choice("bbbbrrrrr+=" if j in integers else column_kinds)
            value = (Decimal(self.random.randint(0, 1)) if kind == "b" else ZERO if self.chance(tight)
                     else self.size() if kind == "+" else self.number())
            value = value.to_integral_value() if j in integers else value
            self.add_column(Column(*self.bounds(value, kind, tight), integer=j in integers), value)
        for _ in range(rows):
            self.add_row({j: self.number() for j in self.some(range(columns), width)}, self.random.choice(row_kinds),
                         tight)

    def multiplier(self, bounded):
        """Of a sign that the bounds allow in a minimisation."""
        signs = [sign for sign, bound in ((1, bounded.lower), (-1, bounded.upper)) if bound.is_finite()]
        return self.size() * self.random.choice(signs or [0])

    def price(self, zeros=0.3):
        """Costs that come from a feasible dual, so that the problem is bounded."""
        for column in self.columns:
            column.cost = ZERO if self.chance(zeros) else self.problem.sense * self.multiplier(column)
        for row in self.rows:
            dual = ZERO if self.chance(zeros) else self.problem.sense * self.multiplier(row)
            for j, coefficient in row.terms.items():
                self.columns[j].cost += dual * coefficient

    def combination(self, most):
        """Terms, and a lower bound on them that some rows imply."""
        terms, side = {}, ZERO
        for row in self.some(self.rows, most):
            if weight := self.multiplier(row):
                side += weight * (row.lower if weight > 0 else row.upper)
                for j, coefficient in row.terms.items():
                    terms[j] = terms.get(j, 0) + weight * coefficient
        return {j: coefficient for j, coefficient in terms.items() if coefficient}, side

    def contradict(self, margin):
        terms, side = self.combination(5)
        self.rows.insert(self.random.randint(0, len(self.rows)), Row(-INFINITY, terms, side - margin))

    def open_ray(self):
        """A new column, which cancels what a step in some others does to the rows, and gains."""
        step = {}
        for j in self.some(range(len(self.columns)), 4):
            sign = 1 if self.columns[j].upper == INFINITY else -1 if self.columns[j].lower == -INFINITY else 0
            step[j] = sign * self.random.randint(1, 3)
        cost = -sum(self.columns[j].cost * length for j, length in step.items()) - self.problem.sense * self.size()
        new = self.add_column(Column(ZERO, INFINITY, cost, self.is_mip and self.chance(0.5)))
        for row in self.rows:
            if moved := sum(row.terms.get(j, 0) * length for j, length in step.items()):
                row.terms[new] = -moved

    def rescale(self, rows, columns, objective):
        """Changes units by up to these powers of ten."""
        money = self.power(-objective, objective)
        units = [ONE if column.integer else self.power(-columns, columns) for column in self.columns]
        for j, (column, unit) in enumerate(zip(self.columns, units)):
            column.lower, column.upper = column.lower / unit, column.upper / unit
            column.cost *= unit * money
            self.point[j] /= unit
        for row in self.rows:
            unit = self.power(-rows, rows)
            row.lower, row.upper = row.lower * unit, row.upper * unit
            row.terms = {j: coefficient * unit * units[j] for j, coefficient in row.terms.items()}

    def ordinary(self):
        self.fill()
        self.price()

    def unplanned(self):
        """Nothing is arranged, so any status may come."""
        self.fill(column_kinds="+++rrr><f")
        for column in self.columns:
            column.cost = self.number()
        for row in self.some(self.rows, 2):
            shift = self.number()
            row.lower, row.upper = row.lower + shift, row.upper + shift

    def bound_kinds(self):
        self.fill(column_kinds="fff==r<>", row_kinds="rrr==f<>")
        self.price()

    def large(self):
        self.fill(self.random.randint(100, 300), self.random.randint(100, 300), tight=self.random.choice((0.1, 0.6)),
                  width=4)
        self.price()
        self.rescale(*[self.random.choice((0, 2))] * 3)

    def scaled_rows(self):
        self.ordinary()
        self.rescale(6, 0, 0)

    def scaled_columns(self):
        self.ordinary()
        self.rescale(0, 6, 0)

    def scaled_costs(self):
        self.fill(column_kinds="rrr+")
        for column in self.columns:
            column.cost = self.problem.sense * self.multiplier(column) * self.power(-4, 8)
        self.rescale(0, 0, self.random.choice((0, 8)))

    def scaled_throughout(self):
        self.random.choice((self.ordinary, self.dependent_rows, self.infeasible, self.unbounded, self.unplanned))()
        self.rescale(5, 5, 6)

    def scaled_entries(self):
        """No choice of units mends these."""
        self.fill(column_kinds="rrr++")
        patterns, self.rows[:] = self.rows[:], []
        for row in patterns:
            self.add_row({j: value * self.power(-3, 3) for j, value in row.terms.items()},
                         self.random.choice("<<>>r="), 0.1)
        self.price()

    def primal_degenerate(self):
        columns = self.random.randint(2, 15)
        self.fill(self.random.randint(columns, 3 * columns), columns, tight=0.9)
        self.price()

    def dual_degenerate(self):
        self.fill()
        self.price(zeros=0.85)
        for j in self.some(range(len(self.columns)), 3):
            if self.columns[j].lower == 0:
                twin = self.add_column(replace(self.columns[j]))
                for row in self.rows:
                    row.terms.update({twin: row.terms[j]} if j in row.terms else {})

    def dependent_rows(self):
        self.fill(row_kinds="===<>", tight=0.6)
        for _ in range(self.random.randint(1, 8)):
            self.add_row(self.combination(self.random.choice((1, 4)))[0], self.random.choice("==<>"), 1)
        self.price()

    def empty(self):
        self.fill(self.random.choice((0, 0, 1, 4)), self.random.choice((0, 1, 3, 6)), row_kinds="<>=rf")
        self.price()
        for _ in range(self.random.randint(0, 2)):
            self.add_column(Column(*self.bounds(ZERO, self.random.choice("+rr=f"), 0.3),
                                   self.random.randint(0, 1) * self.number(), self.is_mip))
        for _ in range(self.random.randint(0, 2)):
            lower, upper = self.bounds(self.number() if self.chance(0.2) else ZERO, self.random.choice("<>=r"), 0.5)
            self.rows.append(Row(lower, {}, upper))
        if self.chance(0.3):
            self.problem.sense, self.problem.constant = 0, ZERO
            self.columns[:] = self.problem.without_costs().columns

    def infeasible(self):
        self.ordinary()
        self.contradict(self.size())

    def barely_infeasible(self):
        self.ordinary()
        self.contradict(self.power(-5, -2))

    def infeasible_bounds(self):
        self.ordinary()
        boxed = [j for j, column in enumerate(self.columns) if (column.upper - column.lower).is_finite()]
        if boxed and self.chance(0.6):
            terms = {j: self.number() for j in self.some(boxed, 5)}
            most = sum(max(a * self.columns[j].lower, a * self.columns[j].upper) for j, a in terms.items())
            self.rows.append(Row(most + self.power(-4, 0), terms, INFINITY))
        else:
            crossed = self.random.choice(self.columns + self.rows)
            crossed.lower = self.number()
            crossed.upper = crossed.lower - self.power(-4, 0)

    def integer_infeasible(self):
        """A sum of multiples of `step` must fall between two of them."""
        self.ordinary()
        step = self.random.randint(2, 5)
        count = self.random.randint(1, 3)
        new = [self.add_column(Column(-TEN / 2, TEN / 2, self.number(), True)) for _ in range(count)]
        terms = {j: Decimal(step * self.random.choice((-3, -2, -1, 1, 2, 3))) for j in new}
        margin = self.power(-4, 0)
        self.rows.append(Row(margin, terms, margin if self.chance(0.5) else step - margin))

    def unbounded(self):
        self.ordinary()
        self.open_ray()

    def infeasible_with_ray(self):
        self.integer_infeasible() if self.is_mip and self.chance(0.6) else self.infeasible()
        self.open_ray()

    def big_m(self):
        """In a MIP, binaries switch columns on and rows off. In an LP, M is a penalty or a bound."""
        self.fill(self.random.randint(1, 12), self.random.randint(2, 12), column_kinds="++++r")
        self.price()
        big, sense = self.power(3, 9), self.problem.sense
        switched = [j for j, column in enumerate(self.columns) if column.lower == 0 and not column.integer]
        for row in self.some(self.rows, 3):
            cost = sense * (10 * self.size() if self.is_mip else big)
            relief = self.add_column(Column(ZERO, ONE if self.is_mip else INFINITY, cost, self.is_mip))
            row.terms[relief] = (big if self.is_mip else ONE) * (1 if row.lower.is_finite() else -1)
        for j in self.some(switched, 6):
            if self.is_mip:
                switch = self.add_column(Column(ZERO, ONE, sense * 10 * self.size(), True), ONE)
                self.rows.append(Row(-INFINITY, {j: ONE, switch: -big}, ZERO))
            else:
                self.columns[j].upper = big

    def combinatorial(self):
        """Knapsack and covering rows, which need a real search in a MIP and are very degenerate in an LP."""
        count = self.random.randint(8, 22)
        for _ in range(count):
            self.add_column(Column(ZERO, ONE, -self.problem.sense * (20 + self.size()), self.is_mip))
        for _ in range(self.random.randint(1, 4)):
            terms = {j: 10 + self.size() for j in range(count)}
            self.rows.append(Row(-INFINITY, terms, sum(terms.values()) // 2))
        for _ in range(self.random.randint(0, 10)):
            terms = dict.fromkeys(self.random.sample(range(count), 3), ONE)
            self.rows.append(Row(self.random.choice((ONE, -INFINITY)), terms, self.random.choice((ONE, 2 * ONE))))


# A seed's family. Large problems take a turn in one round of five.
FAMILIES = ("ordinary", "unplanned", "bound_kinds", "combinatorial", "scaled_rows", "scaled_columns", "scaled_costs",
            "scaled_throughout", "scaled_entries", "primal_degenerate", "dual_degenerate", "dependent_rows", "empty",
            "infeasible", "barely_infeasible", "infeasible_bounds", "integer_infeasible", "unbounded",
            "infeasible_with_ray", "big_m", "large")


@dataclass
class Stage:
    """What one solve is given."""
    commands: list  # that lead here from the stage before
    declared: Problem
    fixed: dict  # values by column
    dropped: set

    def problem(self):
        columns = [replace(column, lower=self.fixed[j], upper=self.fixed[j]) if j in self.fixed else column
                   for j, column in enumerate(self.declared.columns)]
        rows = [replace(row, lower=-INFINITY, upper=INFINITY) if i in self.dropped else row
                for i, row in enumerate(self.declared.rows)]
        return replace(self.declared, columns=columns, rows=rows)


def text(number):
    return f"{number.normalize():f}" if number.is_finite() and abs(number.adjusted()) < 7 else str(number.normalize())


class Change:
    """Each method alters a stage, in the size of the numbers that it replaces, and gives the commands that do so."""

    def __init__(self, generator, stage):
        self.generator, self.stage, self.problem = generator, stage, stage.declared
        self.pick = generator.random.choice
        self.kind = self.pick(("cost", "cost", "side", "side", "bound", "entry", "fix", "fix", "drop", "undo",
                               "new_column", "new_row"))
        self.factor = Decimal(self.pick(("0", "0.5", "0.9", "1.1", "2", "-1")))
        self.j, self.column = self.one_of(self.problem.columns)
        self.i, self.row = self.one_of(self.problem.rows)

    def one_of(self, items):
        return self.pick(list(enumerate(items))) if items else (None, None)

    def make(self):
        return getattr(self, self.kind)() or ""

    def variable(self, j):
        return f"{'z' if self.problem.columns[j].integer else 'x'}[{j}]"

    def cost(self):
        if self.column and self.problem.sense:
            self.column.cost *= self.factor
            return f"let cost[{self.j}] := {text(self.column.cost)};"

    def side(self):
        if row := self.row:
            if (row.upper - row.lower).is_finite():
                row.lower, row.upper = sorted((row.lower * self.factor, row.upper * self.factor))
            else:
                row.lower, row.upper = (side * abs(self.factor) if side.is_finite() else side
                                        for side in (row.lower, row.upper))
            return f"let least[{self.i}] := {text(row.lower)}; let most[{self.i}] := {text(row.upper)};"

    def bound(self):
        if (column := self.column) and self.j not in self.stage.fixed:
            is_lifted = column.upper.is_finite() and not column.integer
            column.upper = INFINITY if is_lifted else max(column.lower, self.generator.point[self.j])
            return f"let upper[{self.j}] := {text(column.upper)};"

    def entry(self):
        if self.row and self.row.terms:
            j = self.pick(list(self.row.terms))
            self.row.terms[j] *= self.factor
            return f"let a[{self.i}, {j}] := {text(self.row.terms[j])};"

    def fix(self):
        if column := self.column:
            values = [value for value in (column.lower, column.upper, self.generator.point[self.j]) if value.is_finite()
                      and column.lower <= value <= column.upper and not (column.integer and value % 1)]
            if values:
                self.stage.fixed[self.j] = self.pick(values)
                return f"fix {self.variable(self.j)} := {text(self.stage.fixed[self.j])};"

    def drop(self):
        if self.row:
            self.stage.dropped.add(self.i)
            return f"drop Row[{self.i}];"

    def undo(self):
        if self.stage.dropped:
            i = self.pick(sorted(self.stage.dropped))
            self.stage.dropped.remove(i)
            return f"restore Row[{i}];"
        if self.stage.fixed:
            j = self.pick(sorted(self.stage.fixed))
            del self.stage.fixed[j]
            return f"unfix {self.variable(j)};"

    def new_column(self):
        """Much like an old one, as in column generation."""
        if self.column:
            new, cost = len(self.problem.columns), self.column.cost * abs(self.factor)
            self.problem.columns.append(Column(ZERO, INFINITY, cost))
            self.generator.point.append(ZERO)
            lets = [f"let n := {new + 1}; let cost[{new}] := {text(cost)};"]
            for i, row in enumerate(self.problem.rows):
                if self.j in row.terms:
                    row.terms[new] = row.terms[self.j] * self.pick((1, 1, 2))
                    lets.append(f"let a[{i}, {new}] := {text(row.terms[new])};")
            return " ".join(lets)

    def new_row(self):
        if self.row:
            new, terms = len(self.problem.rows), {j: a * self.pick((1, 1, 2)) for j, a in self.row.terms.items()}
            self.problem.rows.append(Row(-INFINITY, terms, self.generator.at_point(terms)))
            return " ".join([f"let m := {new + 1}; let most[{new}] := {text(self.problem.rows[new].upper)};"] +
                            [f"let a[{new}, {j}] := {text(value)};" for j, value in terms.items()])


def random_case(seed):
    """The family, and the stages: one, or for a quarter of the seeds five."""
    round_, turn = divmod(seed, len(FAMILIES))
    family = "ordinary" if FAMILIES[turn] == "large" and round_ % 5 else FAMILIES[turn]
    generator = Generator(seed, is_mip=round_ % 2 == 1 or family == "integer_infeasible")
    getattr(generator, family)()
    stages = [Stage([], generator.problem, {}, set())]
    for _ in range(4 if generator.chance(0.25) else 0):
        stage = Stage([], stages[-1].declared.copy(), dict(stages[-1].fixed), set(stages[-1].dropped))
        stage.commands = [Change(generator, stage).make() for _ in range(generator.random.randint(1, 3))]
        stages.append(stage)
    return family, stages
