"""What all replicates of a scenario share."""

from osmose_py.breakdowns.observers import observers_for, tallied_for
from osmose_py.engine.arrays import Sea, Shape, Tallies, new_tallies
from osmose_py.runs.by_depth import ByDepth
from osmose_py.runs.conditions import Almanac
from osmose_py.runs.fleets import fleets_of
from osmose_py.runs.observer import Extra, Observer
from osmose_py.runs.sea import factor_place, make_sea, patch_habitats
from osmose_py.runs.setup import make_model
from osmose_py.runs.variables import variables_of
from osmose_py.scenario.scenario import Scenario


class World:
    def __init__(self, scenario: Scenario) -> None:
        parameters = scenario.parameters
        self.scenario = scenario
        self.model = make_model(parameters)
        for name, place in scenario.mortality_maps.items():
            self.model.species["natural_map"][list(parameters.species).index(name)] = factor_place(place)
        self._sea = make_sea(scenario, 0, 0)
        self.almanac = Almanac(scenario, self._sea.factors)
        rows = len(parameters.species) + len(parameters.background)
        fleets = len(fleets_of(parameters))
        self.shape = Shape(len(self.model.species), rows, len(parameters.plankton), scenario.grid.cells, fleets)
        self.maps_digest = scenario.habitat_maps.digest()
        self.observers: list[Observer] = list(observers_for(scenario, self.model))
        if parameters.water.mortality_by_depth:
            self.observers.append(ByDepth(scenario))
        self.extras: list[Extra] = [*self.observers, *tallied_for(scenario)]
        self.variables = [*variables_of(parameters), *(one for extra in self.extras for one in extra.variables)]

    def sea_for(self, seed: int, replicate: int) -> Sea:
        return make_sea(self.scenario, seed, replicate) if patch_habitats(self.scenario) else self._sea

    def new_tallies(self, records: int) -> Tallies:
        return new_tallies(records, self.shape)
