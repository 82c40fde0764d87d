"""The methods, in the order in which they take their turns."""

from ..method import Method
from .chains import Chains
from .cores import Cores
from .decomposed import DecomposedSearch
from .flat import FlatSearch
from .linear import LinearProgramming
from .linear.knapsack import Knapsack
from .local import LocalSearch
from .neighbourhoods import NeighbourhoodSearch
from .ordering import Ordering
from .packing import Packing
from .permutation import Permutation
from .satisfaction import Satisfaction
from .shifting import CostShifting
from .sweep import Sweep

METHODS: tuple[type[Method], ...] = (
    LocalSearch,
    Satisfaction,
    Knapsack,
    Packing,
    LinearProgramming,
    Chains,
    Ordering,
    Sweep,
    Permutation,
    Cores,
    CostShifting,
    DecomposedSearch,
    NeighbourhoodSearch,
    FlatSearch,
)
