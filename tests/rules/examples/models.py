"""True statements about the sums that models with many stages give."""


def survival(last):
    """The chance of leaving before the last stage is done: nested, and as a sum over the stages."""
    through = [rf"\frac{{g_{{{k}}}}}{{g_{{{k}}} + 1}}" for k in range(1, last + 1)]
    nested, terms = "0", []
    for k in range(last, 0, -1):
        nested = rf"\frac{{1 + g_{{{k}}} \cdot {nested}}}{{g_{{{k}}} + 1}}"
        terms.append(" ".join([*through[: k - 1], rf"\frac{{1}}{{1 + g_{{{k}}}}}"]))
    return f"{nested} = {' + '.join(terms)}"


EXAMPLES = [(survival(12), [])]
