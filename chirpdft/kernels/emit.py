"""Turn the butterflies into C, by running them on symbols. Used by the build alone."""

from typing import Any


class Symbol:
    """A C value. Arithmetic on it appends a statement to `lines`."""

    def __init__(self, name: str, lines: list[str]) -> None:
        self.name, self.lines = name, lines

    def _assign(self, expression: str) -> "Symbol":
        name = f"t{len(self.lines)}"
        self.lines.append(f"const Vec {name} = {expression};")
        return Symbol(name, self.lines)

    def __add__(self, other: "Symbol") -> "Symbol":
        return self._assign(f"{self.name} + {other.name}")

    def __sub__(self, other: "Symbol") -> "Symbol":
        return self._assign(f"{self.name} - {other.name}")

    def __mul__(self, factor: float) -> "Symbol":
        return self._assign(f"{self.name} * {factor!r}")

    def __neg__(self) -> "Symbol":
        return self._assign(f"-{self.name}")


def header(butterflies: dict[str, Any]) -> str:
    """Return butterflies.h, given the namespace of butterflies.py."""

    def function(name: str, source: str, size: int) -> str:
        lines: list[str] = []
        inputs = [
            butterflies["Pair"](Symbol(f"x[{j}].re", lines), Symbol(f"x[{j}].im", lines))
            for j in range(size)
        ]
        outputs = butterflies[source](inputs)
        lines += [f"x[{k}] = (Row){{{y.re.name}, {y.im.name}}};" for k, y in enumerate(outputs)]
        return f"INLINE void {name}(Row *x) {{\n    " + "\n    ".join(lines) + "\n}\n"

    radices = butterflies["UNROLLED"]
    return "\n".join(
        [
            "/* Generated from butterflies.py. */",
            "#define EACH_UNROLLED(DO) " + " ".join(f"DO({radix})" for radix in radices),
            *(function(f"butterfly{radix}", "butterfly", radix) for radix in radices),
            *(function(name, name, 2) for name in ("untangle", "tangle")),
        ]
    )
