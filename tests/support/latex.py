"""The value of a formula in the little LaTeX that the library prints, read without SymPy."""

import math
import re

_NOISE = r"\\left|\\right|\\displaystyle|\\[,!;]|\\cdot"
#: A number, a name with its index, or one character.
_INDEX = r"(?:_\{(?:[^{}]|\{\w*\})*\})?"
_TOKEN = rf"\d+\.?\d*|\\mathrm\{{\w+\}}{_INDEX}|\\[A-Za-z]+{_INDEX}|[A-Za-z]{_INDEX}|\S"
_FUNCTIONS = {r"\ln": math.log, r"\sqrt": math.sqrt, r"\max": max, r"\min": min}
_CLOSING = {"(": ")", "{": "}", r"\lceil": r"\rceil"}


class _Reader:
    def __init__(self, text, values):
        self.tokens, self.values = re.findall(_TOKEN, re.sub(_NOISE, " ", text)), values

    def take(self, *wanted):
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else None

    def sum(self):
        total = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            total += self.product() * (1 if sign == "+" else -1)
        return total

    def product(self):
        value = self.power()
        while self.tokens and self.tokens[0] not in ("+", "-", ",", *_CLOSING.values()):
            value = value / self.power() if self.take("/") else value * self.power()
        return value

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def atom(self):
        token = self.tokens.pop(0)
        if token in _CLOSING:
            values = [self.sum()]
            while self.take(","):
                values.append(self.sum())
            assert self.take(_CLOSING[token])
            value = values[0] if len(values) == 1 else values
            return math.ceil(value) if token == r"\lceil" else value
        if token == r"\frac":
            return self.atom() / self.atom()
        if token == r"\log":
            assert self.take("_") and self.take("2")
            return math.log2(self.atom())
        if token in _FUNCTIONS:
            exponent = self.atom() if self.take("^") else 1
            return _FUNCTIONS[token](self.atom()) ** exponent
        if token[0].isdigit():
            return float(token)
        return math.pi if token == r"\pi" else self.values[token]


def value_of(text, values):
    """`values` has a number for each name, as it is written."""
    reader = _Reader(text, values)
    value = reader.sum()
    assert not reader.tokens, reader.tokens
    return value
