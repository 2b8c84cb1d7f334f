"""Scripts that are long in one way, to time here and to run in tests/system/test_limits.py.

Each prints one number last.
"""
from collections.abc import Callable
from typing import NamedTuple


class LongScript(NamedTuple):
    name: str
    text: Callable[[int], str]
    answer: Callable[[int], int] = lambda n: n
    tested: int = 20_000
    largest: int = 90_000


def each(pattern: str, count: int, separator: str = "\n") -> str:
    """The pattern for 1 to `count`, with that number for # and the one before for @."""
    return separator.join(pattern.replace("#", str(i)).replace("@", str(i - 1)) for i in range(1, count + 1))


def triangle(n: int) -> int:
    return n * (n + 1) // 2


def recurrence(name: str, text: str, largest: int = 500_000) -> LongScript:
    return LongScript(name, lambda n: f"param n = {n}; {text}", tested=100_000, largest=largest)


LONG_SCRIPTS = [
    LongScript("sum", lambda n: f"var x {{1..{n}}} >= 1; minimize Z: {each('# * x[#]', n, ' + ')}; solve; print Z;",
               triangle),
    LongScript("sum of calls", lambda n: f"function same(a) = a; print {each('same(#)', n, ' + ')};", triangle),
    LongScript("product", lambda n: f"param one = 1; var x >= {n}; minimize Z: x{' * one / one' * (n // 2)}; "
               "solve; print Z;"),
    LongScript("power", lambda n: f"print {n}{'^1' * n};"),
    LongScript("and", lambda n: f"print sum {{i in 0..{n} by {n}, j in 1..20: {each('i <> #', n, ' and ')}}} 1;",
               lambda n: 20),
    LongScript("or", lambda n: f"param p = {n}; print if {each('p = #', n, ' or ')} then p;"),
    LongScript("&", lambda n: f"print length({each(repr('a'), n, ' & ')});"),
    LongScript("union", lambda n: f"print card({each('{#, @}', n, ' union ')}) - 1;"),
    LongScript("diff", lambda n: f"print card(1..{2 * n} diff {each('{2 * #}', n, ' diff ')});"),
    LongScript("else if", lambda n: f"param p = {n}; print {each('if p = # then # else', n)} 0;"),
    LongScript("else if command", lambda n: f"param p = {n}; {each('if p = # then print #; else', n)} print 0;"),
    LongScript("statements", lambda n: f"param p default 0; {each('let p := p + #;', n)} print p;", triangle),
    LongScript("declarations", lambda n: f"{each('var x# >= 0; s.t. C#: x# >= 1;', n // 2)} "
               f"minimize Z: {each('2 * x#', n // 2, ' + ')}; solve; print Z;"),
    LongScript("functions", lambda n: f"{each('function f#(a) = a;', n)} print f1({n}) * f{n}(1);"),
    LongScript("parameter chain", lambda n: f"param p0 = 0; {each('param p# = p@ + 1;', n)} print p{n};"),
    LongScript("variable chain", lambda n: f"var v0 >= 0; {each('var v# = v@ + 1;', n)} "
               f"minimize Z: v{n}; solve; print Z;"),
    recurrence("recurrence", "param p {i in 0..n} = if i = 0 then 0 else p[i - 1] + 1; print p[n];"),
    recurrence("mutual", "param p {i in 0..n, k in 0..1} = if i = 0 then 0 else p[i - 1, 1 - k] + 1; print p[n, 0];"),
    recurrence("set recurrence", "set S {i in 0..n} = if i = 0 then {n} else S[i - 1]; print sum {k in S[n]} k;"),
    recurrence("var recurrence", "var x >= 0; var v {i in 0..n} = if i = 0 then x else v[i - 1] + 1; "
               "minimize Z: v[n]; solve; print Z;"),
    recurrence("recursion", "function f(k) = if k = 0 then 0 else g(k - 1) + 1; "
               "function g(k) = if k = 0 then 0 else f(k - 1) + 1; print f(n);", largest=200_000),
    # Calls itself twice, on the halves, and counts the leaves through its locals.
    recurrence("procedure", """procedure leaves(k, param total) {
        param left; param right;
        if k = 1 then { let total := 1; return; }
        call leaves(floor(k / 2), left); call leaves(ceil(k / 2), right);
        let total := left + right;
    }
    param result; call leaves(n, result); print result;"""),
]
