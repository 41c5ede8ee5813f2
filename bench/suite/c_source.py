"""A small problem's rates and their Jacobian as straight-line C, by running them on symbols."""

from itertools import count

from .equations import Rates, library


class Term:
    """A C expression, with its derivative by each state that it depends on."""

    def __init__(self, body: "Body", value: str, slopes: dict[int, str]) -> None:
        self.body, self.value, self.slopes = body, value, slopes

    def __neg__(self) -> "Term":
        return self.body.derive(f"-{self.value}", (self, "-1.0"))

    def __add__(self, other: "Term | float") -> "Term":
        other = self.body.term(other)
        return self.body.derive(f"{self.value} + {other.value}", (self, "1.0"), (other, "1.0"))

    def __mul__(self, other: "Term | float") -> "Term":
        other = self.body.term(other)
        product = f"{self.value} * {other.value}"
        return self.body.derive(product, (self, other.value), (other, self.value))

    def __truediv__(self, other: "Term | float") -> "Term":
        other = self.body.term(other)
        quotient = f"({self.value} / {other.value})"
        by_top, by_bottom = f"(1 / {other.value})", f"(-{quotient} / {other.value})"
        return self.body.derive(quotient, (self, by_top), (other, by_bottom))

    def __sub__(self, other: "Term | float") -> "Term":
        return self + -other

    def __rsub__(self, other: float) -> "Term":
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__


class Body:
    """Statements that compute values and slopes. The compiler drops those that a function leaves."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.numbers = count()

    def name(self, expression: str) -> str:
        name = f"v{next(self.numbers)}"
        self.lines.append(f"const double {name} = {expression};")
        return name

    def term(self, value: Term | float) -> Term:
        return value if isinstance(value, Term) else Term(self, f"({float(value)!r})", {})

    def derive(self, value: str, *operands: tuple[Term, str]) -> Term:
        """The chain rule. Each operand comes with the derivative of the value by it."""
        parts: dict[int, list[str]] = {}
        for operand, factor in operands:
            for state, slope in operand.slopes.items():
                parts.setdefault(state, []).append(f"{factor} * {slope}")
        slopes = {state: self.name(" + ".join(terms)) for state, terms in parts.items()}
        return Term(self, self.name(value), slopes)

    def exp(self, u: Term) -> Term:
        value = self.name(f"exp({u.value})")
        return self.derive(value, (u, value))

    def if_within(self, u: Term, radius: float, near: Term, far: Term) -> Term:
        def choose(a: str, b: str) -> str:
            return self.name(f"fabs({u.value}) < {radius!r} ? {a} : {b}")

        slopes = {
            state: choose(near.slopes.get(state, "0"), far.slopes.get(state, "0"))
            for state in near.slopes | far.slopes
        }
        return Term(self, choose(near.value, far.value), slopes)


def translate(rates: Rates, states: int, parameters: int) -> str:
    """Defines `rates` and `jacobian`, of the types in native/peers.h."""
    body = Body()
    x = [Term(body, f"x[{i}]", {i: "1.0"}) for i in range(states)]
    k = [Term(body, f"k[{i}]", {}) for i in range(parameters)]
    results: tuple[Term, ...] = rates(x, k, library(body.exp, body.if_within))
    arguments = "const double *restrict k, const double *restrict x, double *restrict out"
    return "\n".join(
        [
            "#include <math.h>\n#include <stddef.h>",
            f"void rates({arguments}) {{",
            *body.lines,
            *(f"out[{row}] = {rate.value};" for row, rate in enumerate(results)),
            f"}}\nvoid jacobian({arguments}, size_t row_stride, size_t column_stride) {{",
            *body.lines,
            *(
                f"out[{row} * row_stride + {column} * column_stride] = {slope};"
                for row, rate in enumerate(results)
                for column, slope in rate.slopes.items()
            ),
            "}\n",
        ]
    )
