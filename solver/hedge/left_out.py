"""What risk and the backtest do not keep. Views ask for it, so it loads no NumPy."""

from solver.model.case import Case


def left_out(case: Case) -> tuple[str, ...]:
    """The rules and reserve products that a settled step may miss, at no cost."""
    names = {each.name for each in case.resources}
    rules = (r for r in case.rules if not (r.firm and all(term.of in names for term in r.terms)))
    return (*(rule.name for rule in rules), *(each.name for each in case.reserve_products))
