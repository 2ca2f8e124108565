"""One SCIP for many small models, set up to find a better flow within milliseconds or else give up."""

from collections.abc import Iterator

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from relocation_core.model.travel import Floats
from relocation_core.solvers.liftflow.region import Region, Stop
from relocation_core.solvers.liftflow.region_cuts import RegionCuts
from relocation_core.solvers.liftflow.region_model import RegionModel
from relocation_core.solvers.runtime.scip import Cuts, Row, new_model

_CUTS = 12  # in one round
_SETTINGS = {
    "separating/maxroundsroot": 2,
    "separating/maxrounds": 1,
    "separating/poolfreq": 1,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "misc/usesmalltables": True,
    "timing/statistictiming": False,
    "conflict/enable": False,
    "branching/pscost/priority": 1_000_000,
}


class RegionSolver:
    def __init__(self, random: np.random.Generator) -> None:
        self.random, self.scip = random, new_model(int(random.integers(2**31)))
        for set_emphasis in (self.scip.setSeparating, self.scip.setHeuristics, self.scip.setPresolve):
            set_emphasis(SCIP_PARAMSETTING.OFF)
        self.scip.setParams(_SETTINGS)
        self.cuts = Cuts(self.scip, (), self._separate)

    def better_tours(self, region: Region, seconds: float, nodes: int) -> dict[int, list[Stop]]:
        """The stops of the region's drivers in the best flow found, or none. It gives up after `nodes` with no gain."""
        scip = self.scip
        scip.freeProb()
        scip.createProbBasic()
        flows = RegionModel(scip, region, self.random)
        self.cuts.variables = flows.passes
        self.finders = [RegionCuts(region, flows.tails, flows.heads, split=split) for split in (False, True)]
        scip.setParams({"limits/time": max(seconds, 0.0), "limits/stallnodes": nodes})
        scip.optimizeNogil()
        is_better = scip.getNSols() and scip.getSolObjVal(scip.getBestSol()) < scip.getObjlimit()
        return flows.lifted(scip.getBestSol()) if is_better else {}

    def _separate(self, passes: Floats) -> Iterator[Row]:
        return (Row(*cut) for finder in self.finders for cut in finder.broken(passes, _CUTS))
