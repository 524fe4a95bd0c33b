"""What a solver, fast path, bound or dominance rule is valid for.

Each declares a Scope beside its code. Choosing it, passing it over and refusing an instance all
follow from `Scope.obstacle`. A scope covers only what it names, so a new feature, a new kind of
objective or a larger number is left to the methods that say that they hold for it.
"""

from collections.abc import Set
from dataclasses import dataclass

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.instances.model.scale import Magnitude

#: With these the timing rule only adds and takes maxima, so a delay never grows as it is passed on.
MAX_PLUS = frozenset(
    {Feature.GRAPH, Feature.SHARED_MACHINES, Feature.SKIPS, Feature.RELEASES, Feature.CHANGEOVERS}
)
#: These only change the state that the shop starts in. `Problem` sees to them.
UNDER_WAY = frozenset({Feature.READY, Feature.SET_UP, Feature.RUNNING, Feature.FIXED})
#: With these a delay can grow, and a later start can even bring another order forward.
PLANT = frozenset(
    {
        Feature.CALENDARS,
        Feature.UNITS,
        Feature.CHOICE_OF_UNITS,
        Feature.UNEQUAL_UNITS,
        Feature.WAITS,
    }
)
#: With these an operation can be held back by what comes after it.
BETWEEN_OPERATIONS = frozenset({Feature.UNBROKEN, Feature.LONGEST_WAITS, Feature.BLOCKING})

#: All that the loader takes: the sum of two times or of two costs fits 64 bits.
ANY_NUMBERS = Magnitude()
#: The sum of two times or of two weights fits 32 bits. Costs take 64.
NARROW_NUMBERS = Magnitude(time=2**30, weight=2**30)
_SMALL_NUMBERS = Magnitude(2**30, 2**30, 2**30)


@dataclass(frozen=True)
class Scope:
    #: The objective must have all the properties in one of these.
    needs: tuple[Property, ...] = (Property.NONE,)
    #: The instance must have no other features.
    handles: Set[Feature] = frozenset()
    #: Its numbers must stay below these.
    below: Magnitude = _SMALL_NUMBERS
    #: The objective must have these too.
    assumes: Property = Property.REGULAR
    #: Of the features that it handles, it takes these only under free sequencing.
    only_if_free: Set[Feature] = frozenset()

    def obstacle(self, instance: Instance) -> str | None:
        """What the instance has that is out of scope, in words, or None."""
        properties = instance.criterion.properties
        is_unnamed = Property.CHANGEOVERS in properties and Property.CHANGEOVERS not in self.needs
        if is_unnamed or not any(needed | self.assumes in properties for needed in self.needs):
            return f"the objective {instance.objective}"
        if others := instance.features - self.handles:
            return _in_words(others)
        if instance.sequencing == "common" and (others := instance.features & self.only_if_free):
            return f"{_in_words(others)} under common sequencing"
        for kind, size, limit in zip(
            Magnitude._fields, instance.magnitude, self.below, strict=True
        ):
            if size >= limit:
                return (
                    f"such large numbers: made whole, its {kind}s can reach {size:.1e}, "
                    f"and the limit is 2^{limit.bit_length() - 1}"
                )
        return None

    def covers(self, instance: Instance) -> bool:
        return self.obstacle(instance) is None


def _in_words(features: Set[Feature]) -> str:
    return " or ".join(feature.value for feature in Feature if feature in features)


#: For users' own solvers. They prove nothing, and the checker judges what they answer.
UNRESTRICTED = Scope(
    (Property.NONE, Property.CHANGEOVERS), frozenset(Feature), ANY_NUMBERS, assumes=Property.NONE
)
