"""The one table of what each method runs: in which order, at which size, and with what share of the time.

A part is named by its module in this package and its function, since most take long to import.
"""

from relocation_core.solvers import conditions as when
from relocation_core.solvers.steps import Apart, OnWhatPays, SideBySide, Step, Steps, WaitForKernels

# Numbers of stations.
_TINY = range(16)  # a process takes longer to start than SCIP takes to solve these
_PAST_TINY = range(16, 10**9)
_FOR_WHOLE_TEN = range(31)
_FOR_WALKS = range(121)
_FOR_TREES = range(16, 201)  # in Auto. Larger nights get the linear bounds alone.
_FOR_SCIP = range(401)  # in LiftFlow
_PAST_SCIP = range(401, 10**9)

_REOPT = "reopt.method:reopt"
_ROUGH_BOUND = "bounds.proving:bound_price_roughly"
_LINEAR_BOUND = "bounds.proving:bound_price"
_FLOWS = Step("liftflow.method:close_gap")
_WHOLE_TEN = "ten.method:ten"

# The bounds on the work and on the cars left, which may prove that the night does not fit.
_FIT: Steps = (
    Step("bounds.proving:bound_work", 1.0, when=when.finish_is_open),
    Step("bounds.proving:bound_work", 0.45, when=when.lacks_a_plan_by_price),
    Step("bounds.proving:bound_cars_left", 1.0, when=when.is_impossible),
    Step("bounds.proving:bound_cars_left", 0.4, when=when.lacks_a_plan),
)
_LINEAR_PROOFS: Steps = (*_FIT, Step(_LINEAR_BOUND, when=when.price_is_open))

# The flows' tree closes narrow gaps sooner, and any on a road graph. Wide ones come of short shifts, and need walks.
_WALKS = Step("bounds.walks.proving:bound_by_walks", when.share_for_walks, _FOR_WALKS, when.suits_walks)
_TREES: Steps = (
    Step(_LINEAR_BOUND, 0.6, _PAST_TINY),
    Step((_WALKS, _FLOWS), 1.0, _PAST_TINY, when.has_wide_gap, is_last=True),
    _FLOWS,
    _WALKS,
)
_BEFORE_TEN: Steps = (Step(_LINEAR_BOUND, 0.6, _PAST_TINY), _FLOWS)
_EXACT_PROOFS: Steps = (
    Step(_FIT, 0.6),
    Step(
        (Step(_BEFORE_TEN, 0.4, _FOR_WHOLE_TEN, when.suits_whole_ten, is_last=True), Step(_TREES)),
        when=when.flows_may_help,
    ),
    Step(_WHOLE_TEN, 1.0, _FOR_WHOLE_TEN),
)

_NET_BOUND = "bounds.proving:bound_net_cost"
_VALUE_PROOFS = Step((Step(_NET_BOUND, 0.8), Step(_WHOLE_TEN, 1.0, _TINY)), when=when.is_by_value, is_last=True)

# The proofs that start no process, and those of a core that has nothing else to do.
BRIEF_PROOFS: Steps = (_VALUE_PROOFS, Step(_EXACT_PROOFS, 1.0, _TINY, is_last=True), *_LINEAR_PROOFS)
_LONG_PROOFS: Steps = (
    _VALUE_PROOFS,
    Step(_ROUGH_BOUND, 0.005, _FOR_TREES, when.price_is_open),
    Step(Apart(_EXACT_PROOFS), 1.0, _FOR_TREES, when.process_pays, is_last=True),
    Step(_EXACT_PROOFS, 1.0, _TINY, is_last=True),
    Step(_LINEAR_PROOFS, when.share_for_linear_proofs),
)


def _liftflow(branching: float) -> Steps:
    """The linear relaxation and its lifts, SCIP's tree for the share `branching` of the time, and then the regions."""
    whole_flows = (
        Step(_LINEAR_BOUND, 0.2, _FOR_SCIP),
        Step("liftflow.method:find_flows", 0.3 * branching, _FOR_SCIP),
        Step("liftflow.method:branch", 0.8 * branching, _FOR_SCIP),
        Step(_LINEAR_BOUND, 0.45, _PAST_SCIP),
        Step("liftflow.method:round_relaxation", 0.1, _PAST_SCIP),
    )
    return (
        Step(_ROUGH_BOUND, 0.1, _FOR_SCIP, when.may_fit),
        Step(_ROUGH_BOUND, 0.3, _PAST_SCIP, when.may_fit),
        Step("liftflow.improver:lift_relaxation", 0.04),
        *[Step(whole_flows, when=when.may_fit)] * bool(branching),
        Step("liftflow.improver:solve_regions"),
    )


_LIFTFLOW: Steps = (
    Step(_REOPT, 0.01),
    Step(WaitForKernels()),
    Step((), when=when.lacks_kernels, is_last=True),
    Step(_liftflow(0.2), 1.0, _TINY, is_last=True),
    Step(SideBySide(Apart(_liftflow(0.4)), Apart(_liftflow(0))), when=when.second_process_pays, is_last=True),
    Step(Apart(_liftflow(0.2))),
)

_PARTS = "ten.improving:solve_parts"
_TEN_IN_PARTS: Steps = (
    Step(_LINEAR_PROOFS, 0.1),
    Step("ten.improving:solve_parts_while_they_gain", 0.5, when=when.has_a_grid),
    Step(_WHOLE_TEN),
    Step(_PARTS),
)
_TEN: Steps = (
    Step(_REOPT, when.share_for_start_of_ten),
    Step("ten.size:decline", when=when.is_too_large_for_ten, is_last=True),
    Step(_WHOLE_TEN, 1.0, _TINY, when.suits_whole_ten, is_last=True),
    Step(WaitForKernels(("bounds",))),
    Step((), when=when.lacks_kernels, is_last=True),
    Step(_TEN_IN_PARTS, 1.0, _TINY, is_last=True),
    Step(SideBySide(Apart(_TEN_IN_PARTS), Apart((Step(_PARTS),))), when=when.second_process_pays, is_last=True),
    Step(Apart(_TEN_IN_PARTS)),
)

_FIRST_ROUND = Step("search.rounds:first_round", 0.04)
_SEARCH: Steps = (
    Step("search.rounds:try_crews", 0.6, when=when.is_by_value),
    Step("search.rounds:search"),
    Step(_REOPT, when=when.has_failed),
)
_OPENING: Steps = (_FIRST_ROUND, Step("starting:end_first_round"), *_SEARCH)
_HELPING: Steps = (
    Step("starting:await_first_round"),
    Step("search.rounds:lend_core", when=when.is_worth_splitting, is_last=True),
    *_SEARCH[:2],
)
_PROVING: Steps = (
    Step("starting:await_first_round", 1.0, range(_FOR_TREES.stop)),
    Step("starting:await_a_plan"),
    Step(_LONG_PROOFS),
    *_HELPING,
)
_AUTO: Steps = (
    Step(_REOPT, 0.0, when=when.is_slow_to_start),  # something to show meanwhile, and to keep on Stop
    Step(WaitForKernels(meanwhile=(Step(_liftflow(0), 1.0, range(_FOR_TREES.stop), when.moves_everything),))),
    Step(_REOPT, when=when.lacks_kernels, is_last=True),
    Step(_LONG_PROOFS, when=when.only_proves, is_last=True),
    Step("search.rounds:search_steps", when=when.counts_steps, is_last=True),
    Step(SideBySide(_OPENING, _PROVING, further=_HELPING), when=when.has_second_core, is_last=True),
    _FIRST_ROUND,
    Step(BRIEF_PROOFS, 0.7, _TINY),
    Step(BRIEF_PROOFS, when.share_for_brief_proofs, _PAST_TINY, when.has_time_for_brief_proofs),
    *_SEARCH,
)

_EVEN = Step("search.shares:even_shares")
EVEN_SHARES: Steps = (
    Step(WaitForKernels(("search",))),
    Step((), when=when.lacks_kernels, is_last=True),
    Step(SideBySide((_EVEN,), (_EVEN,), further=(_EVEN,)), when=when.has_second_core, is_last=True),
    _EVEN,
)


def _for_any_aim(steps: Steps, *exact: Step) -> Steps:
    """For the best value the linear relaxation chooses the work, and the `steps` plan it."""
    by_value = (Step(WaitForKernels(("bounds",))), Step(_NET_BOUND, 0.25), *exact, Step(OnWhatPays(steps)))
    return (Step(by_value, when=when.is_by_value, is_last=True), *steps)


SCHEDULES: dict[str, Steps] = {
    "auto": _AUTO,
    "liftflow": _for_any_aim(_LIFTFLOW),
    "ten": _for_any_aim(_TEN, Step(_WHOLE_TEN, 0.8, _TINY, when.suits_whole_ten)),
    "reopt": _for_any_aim((Step(_REOPT),)),
}
