"""The texts about the search, the hedge and the database."""

from daemon.warnings.record import Wording, note

_INTERNAL_ERROR = "{heading}. Internal error ({error}); see the log."
_DEFAULT_ERRORS = "The hedge rests on a careful default for the errors of {names}. "

TEXTS = {
    "shortfall_unproven": Wording(
        "The shortfall is not proven unavoidable",
        "{heading}. The search ended first, so a plan that lacks less may exist. "
        "Check what else could run before you act on it.",
    ),
    "search_late": Wording(
        "The plan came late",
        "{heading}. The search took {seconds:.1f} s, and its limit is {limit_s:.3g} s. "
        "The machine is too busy, or the limit too short for this site.",
    ),
    "search_job_failed": Wording(
        "Part of the search failed",
        "{heading}. The plan is valid, but may cost more than it need. "
        "Internal error in {jobs}; see the log.",
    ),
    "error_history_damaged": Wording(
        "The record of {resource}'s errors was damaged", "{heading}. It starts again with this run."
    ),
    "learning_failed": Wording("The forecasts' errors could not be learnt", _INTERNAL_ERROR),
    "scenarios_failed": Wording(
        "The plan has no hedge and no statement of its risk", _INTERNAL_ERROR
    ),
    "hedge_failed": Wording("The plan has no hedge, and holds the fixed reserve", _INTERNAL_ERROR),
    "risk_statement_failed": Wording("The plan has no statement of its risk", _INTERNAL_ERROR),
    "near_cut_out": Wording(
        "A storm may stop {resource}",
        "{heading}. The wind is near its cut-out speed {when}, with a chance of up to {percent}% "
        "that it gives nothing.",
    ),
    "reserve_across_split": Wording(
        "Reserve is counted across a split of the grid",
        "{heading}. The grid is in {parts} parts {when}, {cause}. One part's reserve cannot cover "
        "a trip in another, so each is less safe than the plan and its risk say.",
    ),
    "errors_assumed": note(
        _DEFAULT_ERRORS + "Give `actual` in the config to have the real ones learnt."
    ),
    "errors_being_learnt": note(
        _DEFAULT_ERRORS + "The real ones take its place as they come in, over about {hours} hours."
    ),
    "uncoded_warning": Wording("Warning", "{sentence}"),
    "uncoded_note": note("{sentence}"),
}
