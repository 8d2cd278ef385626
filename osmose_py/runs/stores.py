"""What a batch asks of the place that keeps its work, and the simplest such place."""

from typing import NamedTuple, Protocol

from osmose_py.runs.parcels import Arrays
from osmose_py.runs.states import State


class Block(NamedTuple):
    """The steps from `first` up to `last`, which the first `done` replicates have been through."""

    first: int
    last: int
    done: int = 0


class Store(Protocol):
    def blocks(self) -> list[Block]: ...
    def put_block(self, block: Block, maps: Arrays) -> None: ...
    def maps(self, block: Block) -> Arrays: ...
    def put_series(self, block: Block, replicate: int, series: Arrays) -> None: ...
    def series(self, block: Block, replicate: int) -> Arrays: ...
    def put_state(self, replicate: int, state: State) -> None: ...
    def state(self, replicate: int) -> State: ...
    def commit(self) -> None: ...
    def roll_back(self) -> None: ...


class InMemory:
    """For a run that returns its results and cannot be resumed. It copies nothing."""

    def __init__(self) -> None:
        self._blocks: dict[int, tuple[Block, Arrays]] = {}
        self._series: dict[tuple[int, int], Arrays] = {}
        self._states: dict[int, State] = {}

    def blocks(self) -> list[Block]:
        return [block for block, _ in self._blocks.values()]

    def put_block(self, block: Block, maps: Arrays) -> None:
        self._blocks[block.first] = block, maps

    def maps(self, block: Block) -> Arrays:
        return dict(self._blocks[block.first][1])

    def put_series(self, block: Block, replicate: int, series: Arrays) -> None:
        self._series[block.first, replicate] = series

    def series(self, block: Block, replicate: int) -> Arrays:
        return self._series[block.first, replicate]

    def put_state(self, replicate: int, state: State) -> None:
        self._states[replicate] = state

    def state(self, replicate: int) -> State:
        return self._states[replicate]

    def commit(self) -> None:
        """Nothing here outlives the process."""

    def roll_back(self) -> None:
        """A run that fails is not taken up again."""
