"""A random problem as a script for emod, and as an MPS file for glpsol. Neither is made from the other."""
from decimal import Decimal

from answer_check import Answer
from random_problems import text

INDEXED_MODEL = """
param m; param n; set ROW = 0..m - 1; set WHOLE; set REAL = 0..n - 1 diff WHOLE;
param a {ROW, 0..n - 1} default 0; param cost {0..n - 1} default 0;
param lower {0..n - 1} default 0; param upper {0..n - 1} default Infinity;
param least {ROW} default -Infinity; param most {ROW} default Infinity;
var z {j in WHOLE} integer, >= lower[j], <= upper[j];
var x {j in REAL} >= lower[j], <= upper[j];
s.t. Row {i in ROW}: least[i] <= sum {j in WHOLE} a[i, j] * z[j] + sum {j in REAL} a[i, j] * x[j] <= most[i];
"""
INDEXED_PRINT = r"""
printf {j in WHOLE} "column %d %.17g %.17g %.17g\n", j, z[j], z[j].rc, z[j].unbdd;
printf {j in REAL} "column %d %.17g %.17g %.17g\n", j, x[j], x[j].rc, x[j].unbdd;
printf {i in ROW} "row %d %.17g\n", i, Row[i].dual;
"""


def objective(problem, terms):
    verb = "minimize" if problem.sense > 0 else "maximize"
    return f"{verb} Total: {terms} + {text(problem.constant)};" if problem.sense else ""


def print_result(problem):
    return rf'printf "result %s %.17g\n", solve_result, {"Total" if problem.sense else 0};'


def indexed_script(stages):
    problem = stages[0].declared
    lines = [INDEXED_MODEL, objective(problem, "sum {j in WHOLE} cost[j] * z[j] + sum {j in REAL} cost[j] * x[j]"),
             f"data; param m := {len(problem.rows)}; param n := {len(problem.columns)};",
             "set WHOLE :=", *(str(j) for j, column in enumerate(problem.columns) if column.integer),
             "; param: lower upper cost :=",
             *(f"{j} {text(column.lower)} {text(column.upper)} {text(column.cost)}"
               for j, column in enumerate(problem.columns)),
             "; param: least most :=",
             *(f"{i} {text(row.lower)} {text(row.upper)}" for i, row in enumerate(problem.rows)), "; param a :=",
             *("  ".join(f"{i} {j} {text(value)}" for j, value in row.terms.items())
               for i, row in enumerate(problem.rows)), "; model;"]
    for stage in stages:
        lines += [*stage.commands, "solve;", INDEXED_PRINT, print_result(problem)]
    return "\n".join(lines)


def written_out_script(problem):
    def terms(coefficients):
        return " + ".join(f"{text(value)} * x{j}" for j, value in coefficients) or "0"

    lines = []
    for j, column in enumerate(problem.columns):
        bounds = [f"{relation} {text(bound)}" for relation, bound in ((">=", column.lower), ("<=", column.upper))
                  if bound.is_finite()]
        kind = ["binary"] if column.integer and (column.lower, column.upper) == (0, 1) else (
            ["integer"] * column.integer + bounds)
        lines.append(f"var x{j} {', '.join(kind)};")
    lines.append(objective(problem, terms((j, column.cost) for j, column in enumerate(problem.columns))))
    for i, row in enumerate(problem.rows):
        body, lower, upper = terms(row.terms.items()), text(row.lower), text(row.upper)
        lines.append(f"s.t. r{i}: " + (f"{body} = {upper};" if row.lower == row.upper
                                       else f"{body} <= {upper};" if row.lower.is_infinite()
                                       else f"{body} >= {lower};" if row.upper.is_infinite()
                                       else f"{lower} <= {body} <= {upper};"))
    lines += ["solve;",
              r'printf {j in 1.._nvars} "column %d %.17g %.17g %.17g\n", j - 1, _var[j], _var[j].rc, _var[j].unbdd;',
              r'printf {i in 1.._ncons} "row %d %.17g\n", i - 1, _con[i].dual;', print_result(problem)]
    return "\n".join(lines)


def script(seed, stages):
    is_written_out = len(stages) == 1 and seed % 4 == 0
    return (written_out_script(stages[0].declared) if is_written_out else indexed_script(stages)) + "\n"


def read_answers(output):
    answers, columns, duals = [], {}, []
    for kind, name, *numbers in (line.split() for line in output.splitlines()):
        if kind == "column":
            columns[int(name)] = [Decimal(number) for number in numbers]
        elif kind == "row":
            duals.append(Decimal(numbers[0]))
        elif kind == "result":
            by_column = ([columns[j][k] for j in range(len(columns))] for k in range(3))
            answers.append(Answer(name, Decimal(numbers[0]), *by_column, duals))
            columns, duals = {}, []
    return answers


def mps(problem):
    """Without the sense. glpsol refuses bounds that cross, and fractional ones on an integer, so those are rows."""
    rows, bounds = [(row.lower, row.terms, row.upper) for row in problem.rows], []
    for j, column in enumerate(problem.columns):
        lower, upper = column.lower, column.upper
        if lower > upper or (column.integer and any(bound != bound.to_integral_value() for bound in (lower, upper))):
            rows.append((lower, {j: Decimal(1)}, upper))
            bounds.append(f" FR b x{j}")
        else:
            bounds += [f" FX b x{j} {lower}"] if lower == upper else [
                f" LO b x{j} {lower}" if lower.is_finite() else f" MI b x{j}",
                f" UP b x{j} {upper}" if upper.is_finite() else f" PL b x{j}"]
    kinds, sides, entries = [], [], [[f" x{j} total {column.cost}"] for j, column in enumerate(problem.columns)]
    for lower, terms, upper in rows:
        for kind, side in [("E", lower)] if lower == upper else [("G", lower), ("L", upper)]:
            if side.is_finite():
                name = f"r{len(kinds)}"
                kinds.append(f" {kind} {name}")
                sides.append(f" b {name} {side}")
                for j, value in terms.items():
                    entries[j].append(f" x{j} {name} {value}")
    lines = ["NAME random", "ROWS", " N total", *kinds, "COLUMNS", f" one total {problem.constant}"]
    for column, own in zip(problem.columns, entries):
        lines += [" m 'MARKER' 'INTORG'", *own, " m 'MARKER' 'INTEND'"] if column.integer else own
    return "\n".join([*lines, "RHS", *sides, "BOUNDS", " FX b one 1", *bounds, "ENDATA", ""])
