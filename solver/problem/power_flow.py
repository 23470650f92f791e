"""The DC power flow of one set of lines in service."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from solver.model.errors import CaseError
from solver.problem.arrays import Floats, Ints

INTACT = -1  # in place of a lost line


class PowerFlow:
    """A line that is out has no susceptance. Shift factors are found only when they are asked for.

    `takeover` is by line and contingency: the share of the lost line's flow that moves onto it.
    """

    def __init__(self, ends: Ints, susceptance: Floats, buses: int, contingencies: Ints) -> None:
        lines = np.arange(len(ends))
        signs = np.tile([1.0, -1.0], len(ends)) * (susceptance != 0).repeat(2)
        incidence = sparse.csr_array((signs, (lines.repeat(2), ends.ravel())), (len(ends), buses))
        incidence.eliminate_zeros()
        self.islands, self.island = connected_components(abs(incidence.T) @ abs(incidence))
        self._branch = sparse.csr_array(incidence * susceptance[:, None])
        slack = np.zeros(buses)
        slack[np.unique(self.island, return_index=True)[1]] = 1.0
        try:
            nodal = incidence.T @ self._branch + sparse.diags_array(slack)
            self._solver = splu(sparse.csc_array(nodal))
        except RuntimeError:
            raise CaseError("the lines' negative reactances cancel the others exactly") from None
        listed = contingencies[susceptance[contingencies] != 0]
        shares = self.flows_mw(incidence[listed].T.toarray())
        own = shares[listed, np.arange(len(listed))]
        bearable = own <= 1 - 1e-6  # The loss of any other would split the grid.
        self.lost = listed[bearable]
        self.takeover = shares[:, bearable] / (1 - own[bearable])
        self.takeover[self.lost, np.arange(len(self.lost))] = -1.0
        self._factors: dict[int, Floats] = {}

    def flows_mw(self, put_in_mw: Floats) -> Floats:
        """By line, for each column of power put in by bus."""
        if not put_in_mw.size:
            return np.zeros((self._branch.shape[0], 0))
        return self._branch @ self._solver.solve(put_in_mw)

    def shift_factors(self, line: int, lost: int) -> Floats:
        """By bus, the flow on a line for each MW put in there, after the loss of another line."""
        if lost != INTACT:
            share = self.takeover[line, np.flatnonzero(self.lost == lost)[0]]
            return self.shift_factors(line, INTACT) + share * self.shift_factors(lost, INTACT)
        if line not in self._factors:
            self._factors[line] = self._solver.solve(self._branch[[line]].toarray()[0])
        return self._factors[line]
