"""Takes apart the call of an aggregate, such as topk(lower(url), 100)."""

import re
from collections.abc import Callable
from dataclasses import dataclass

_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\w+(?:\s*\()?|.""", re.DOTALL)

# The place of each aggregate's weight among its arguments.
_WEIGHT_PLACES = {
    "topk": 2,
    "heavy_hitters": 2,
    "hhh_prefix": 2,
    "hhh_prefix2": 3,
    "hhh_prefix3": 4,
    "cm_estimate": 2,
    "decayed_freq": 4,
    "topk_distinct": None,
}


@dataclass(frozen=True)
class Call:
    name: str
    arguments: list[str]

    @staticmethod
    def parse(text: str) -> "Call":
        match = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text, re.DOTALL)
        if not match:
            raise ValueError(f"the call is {text!r}; want one aggregate, such as topk(url, 100)")
        arguments = [""]
        depth = 0
        for token in _TOKEN.findall(match[2]):
            depth += token.endswith("(") - (token == ")")
            if depth < 0 or token == ";":
                raise ValueError(f"the call is {text!r}; want one aggregate, and nothing after it")
            if token == "," and depth == 0:
                arguments.append("")
            else:
                arguments[-1] += token
        call = Call(match[1].lower(), [argument.strip() for argument in arguments])
        if call.name.removesuffix("_state") not in (*_WEIGHT_PLACES, "cm", "summary_merge") or len(arguments) > 6:
            raise ValueError(f"{text!r} is not a call of an aggregate; want one of {', '.join(_WEIGHT_PLACES)}")
        if call.name == "cm_estimate" and len(arguments) < 2:
            raise ValueError("want cm_estimate(x, item)")
        return call

    def gives_state(self) -> bool:
        return self.name.endswith("_state") or self.name == "summary_merge"

    def as_state(self) -> str:
        """Return the call that gives this one's state."""
        if self.name == "cm_estimate":
            return f"cm_state({', '.join(self.arguments[:1] + self.arguments[2:])})"
        return f"{self.name}{'' if self.gives_state() else '_state'}({', '.join(self.arguments)})"

    def weight(self) -> str | None:
        place = _WEIGHT_PLACES.get(self.name)
        if place is None or place >= len(self.arguments) or self.arguments[place].startswith("'"):
            return None
        return self.arguments[place]


def unquoted(name: str) -> str:
    """Return a name as it is compared: without its quotes, and in lower case."""
    if name[:1] in ('"', "`"):
        name = name[1:-1].replace(name[0] * 2, name[0])
    return name.lower()


def replace_names(sql: str, replacement: Callable[[str], str | None]) -> str:
    """Replace each name for which there is a replacement."""
    return "".join(replacement(unquoted(token)) or token for token in _TOKEN.findall(sql))
