"""The kinds of value that a config holds, and the base of its sections."""

import difflib
import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

MAX_NAME_LENGTH = 64
MAX_NUMBER_LENGTH = 200

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(r"\+?[1-9]\d{0,2}\.\d{3}", re.ASCII)
_SLIPS = {
    r"\w+:.+": "put a space after the colon",
    r"\w+(\.\w+)+": "a file nests its keys by indenting them, and only --config takes dots",
}


class Misplaced(ValueError):
    """A fault that a section finds in one of its own keys, so that the message has that line."""

    def __init__(self, cause: str, *keys: str) -> None:
        super().__init__(cause)
        self.keys = keys


class Section(BaseModel):
    """A group of keys. Unknown ones are refused, and one with no value takes its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    # By a pattern of unknown keys, what to say where the nearest spelling would mislead.
    advice: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        for key in values:
            if key not in cls.model_fields:
                nearest = difflib.get_close_matches(str(key).lower(), cls.model_fields, 1, 0.5)
                known = ", ".join(cls.model_fields)
                hint = f"did you mean {nearest[0]!r}?" if nearest else f"the keys here are {known}"
                slips = (_SLIPS | cls.advice).items()
                advice = (say for keys, say in slips if re.fullmatch(keys, str(key)))
                raise Misplaced(f"unknown key; {next(advice, hint)}", key)
        return {key: value for key, value in values.items() if value is not None}


def _decimal(value: Any) -> Decimal:
    if value is None:
        raise ValueError("a number is missing")
    text = str(value).strip().replace("−", "-").replace("–", "-")
    if len(text) > MAX_NUMBER_LENGTH:
        raise ValueError(f"expected one number, of at most {MAX_NUMBER_LENGTH} characters")
    if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", text):
        raise ValueError(
            f"{text} has a comma: write decimals with a point, and thousands with none"
        )
    text = re.sub(r"(?<=\d)_(?=\d)", "", text)
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError(f"expected a finite number, such as -0.25 or 2e4, not {value!r}")
    return Decimal(text)


def _coefficient(value: Any) -> Decimal | str:
    """A decimal, or a quotient of two such as 1/30."""
    if str(value).count("/") != 1:
        return _decimal(value)
    numerator, denominator = map(_decimal, str(value).split("/"))
    if not denominator:
        raise ValueError(f"{value} divides by zero")
    return str(Fraction(numerator) / Fraction(denominator))


def _name(text: str) -> str:
    text = unicodedata.normalize("NFC", text)
    if not re.fullmatch(r"[^\W_]([\w.+-]*[\w+-])?", text) or len(text.encode()) > MAX_NAME_LENGTH:
        raise ValueError(
            f"the name {text!r} is unsafe in a path: start with a letter or digit, go on with "
            f"those and _ . + -, and keep within {MAX_NAME_LENGTH} bytes"
        )
    return text


def whole(low: int, high: int) -> BeforeValidator:
    """Accept a whole number from `low` to `high`, also when written 1e3, 1_000 or 1000.0."""

    def check(value: Any) -> int:
        number = _decimal(value)
        if _GROUPED.fullmatch(text := str(value).strip()):
            raise ValueError(
                f"{text} is ambiguous: write {text.replace('.', '')} if the point separates "
                f"thousands, or else {float(number):g}"
            )
        if not low <= number <= high:
            raise ValueError(f"must be from {low:,} to {high:,}, not {value}")
        if number != int(number):
            raise ValueError(f"must be a whole number, not {value}")
        return int(number)

    return BeforeValidator(check)


def between(low: float, high: float) -> BeforeValidator:
    """Accept a real number strictly between `low` and `high`."""

    def check(value: Any) -> float:
        number = float(_decimal(value))
        if not low < number < high:
            upper = f" and below {high:g}" if high < math.inf else ""
            raise ValueError(f"must be above {low:g}{upper}, not {value}")
        return number

    return BeforeValidator(check)


def _check_distinct(entries: Any) -> Any:
    """Names become paths, and some file systems tell neither case nor Unicode forms apart."""
    first: dict[str, str] = {}
    for name in entries if isinstance(entries, dict) else ():
        other = first.setdefault(unicodedata.normalize("NFC", str(name)).casefold(), name)
        if other != name:
            raise Misplaced(f"some file systems would confuse this name with {other!r}", name)
    return entries


DISTINCT_NAMES = BeforeValidator(_check_distinct)

Name = Annotated[str, AfterValidator(_name)]
ExactNumber = Annotated[Decimal, BeforeValidator(_decimal)]
Coefficient = Annotated[Any, BeforeValidator(_coefficient)]
Real = Annotated[float, between(-math.inf, math.inf)]
Positive = Annotated[float, between(0, math.inf)]
Seed = Annotated[int, whole(0, 2**31 - 1)]
