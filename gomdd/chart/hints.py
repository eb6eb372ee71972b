"""What to say of a field that does not exist, where the nearest spelling would mislead."""

import re
from collections.abc import Collection

from gomdd.errors import nearest

# Engineers' usual words. Each entry is a pattern, the field that serves, and the advice.
_USUAL_WORDS = (
    (
        r"mttr|mdt|(repair|down|restoration).?time|time.to.repair|修复时间|维修时间",
        "repair_rate",
        "give 'repair_rate', which is one over that time, such as 1/24",
    ),
    (
        r"mt[bt]f|time.(to|between).fail|故障间隔",
        "rate",
        "give 'rate', which is one over that time, such as 1/50000",
    ),
    (
        r"repair.?rate|^(mu|[μµ])(?![a-z])|修复率",
        "repair_rate",
        "did you mean 'repair_rate', per unit of mission time?",
    ),
    (
        r"(fail[a-z]*|hazard).?rate|^(rate|lambda|λ|fit)(?![a-z])|失效率|故障率",
        "rate",
        "did you mean 'rate', per unit of mission time? 1 FIT is 1e-9 an hour.",
    ),
    (
        r"(proof.?)?test.?(interval|period)|proof.?test|测试间隔|试验间隔",
        "test_interval",
        "did you mean 'test_interval', in the unit of mission time?",
    ),
    (
        r"fail.*%|^pfd|^q$|unavailab|unreliab|失效概率|故障概率",
        "failure",
        "did you mean 'failure', a probability such as 0.02 or 2%?",
    ),
    (
        r"^(reliability|availability|可靠度)",
        "failure",
        "give 'failure', which is one minus that figure.",
    ),
)


def usual_word_hint(name: object, fields: Collection[str]) -> str:
    for pattern, field, advice in _USUAL_WORDS:
        if field in fields and re.search(pattern, str(name).casefold()):
            return f"; {advice}" + "." * (advice[-1] not in ".?")
    return ""


def field_hint(name: object, fields: Collection[str]) -> str:
    """The end of a message about an unknown field."""
    return usual_word_hint(name, fields) or nearest(name, fields)
