"""What a solver, fast path, bound or dominance rule is valid for.

Each declares a Scope beside its code. Choosing it, passing it over and refusing an instance all
follow from `Scope.obstacle`, so nothing asks for an objective by its name.
"""

from collections.abc import Set
from dataclasses import dataclass

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property

#: With these the timing rule only adds and takes maxima, so a delay never grows as it is passed on.
MAX_PLUS = frozenset(
    {Feature.GRAPH, Feature.SHARED_MACHINES, Feature.SKIPS, Feature.RELEASES, Feature.CHANGEOVERS}
)
#: These only change the state that the shop starts in. `Problem` sees to them.
UNDER_WAY = frozenset({Feature.READY, Feature.FIXED})
#: With these a delay can grow, and a later start can even bring another order forward.
PLANT = frozenset({Feature.CALENDARS, Feature.UNITS, Feature.WAITS})


@dataclass(frozen=True)
class Scope:
    #: The objective must have all the properties in one of these.
    needs: tuple[Property, ...] = (Property.NONE,)
    #: The instance must have no other features.
    handles: Set[Feature] = frozenset(Feature)

    def obstacle(self, instance: Instance) -> str | None:
        """What the instance has that is out of scope, in words, or None."""
        if not any(needed in instance.criterion.properties for needed in self.needs):
            return f"the objective {instance.objective}"
        others = instance.features - self.handles
        return " or ".join(feature.value for feature in Feature if feature in others) or None

    def covers(self, instance: Instance) -> bool:
        return self.obstacle(instance) is None
