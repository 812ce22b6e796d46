"""What came of simulated fields: how many were right, and how much work they leave to a person."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from warraq.forms.schema.template import FieldSpec
from warraq.results import Field, Value
from warraq_export.evaluate.figures.groups import Figure, share

RIGHT, ACCEPTED, LOOKED_AT, STAY_WRONG = "right", "accepted", "characters looked at", "stay wrong"


@dataclass(frozen=True)
class Outcome:
    spec: FieldSpec
    meant: Value
    mistakes: set[int] | None  # the wrong places in its text; None if it is wrong in some other way
    fields: dict[float, Field]  # at each risk that was tried
    habit: str
    source: str  # of the writer's digits

    @property
    def is_right(self) -> bool:
        return self.mistakes == set()

    @property
    def length(self) -> int:
        """In characters; a mark or a signature is one."""
        return (
            len(self.spec.to_cells(self.meant).strip()) if isinstance(self.meant, str) and not self.spec.options else 1
        )

    def is_accepted(self, risk: float) -> bool:
        return self.fields[risk].status != "review"

    def looked_at(self, risk: float) -> int:
        field = self.fields[risk]
        return {"": 0, "characters": len(field.doubtful), "field": self.length}[field.check]

    def stays_wrong(self, risk: float) -> bool:
        """Once a person who makes no mistakes has looked where they are asked to."""
        field = self.fields[risk]
        return field.check != "field" and (self.mistakes is None or not self.mistakes <= set(field.doubtful))


def work_left(row: str, outcomes: Sequence[Outcome], risk: float) -> Iterator[Figure]:
    yield share(row, RIGHT, sum(it.is_right for it in outcomes), len(outcomes))
    yield share(row, ACCEPTED, sum(it.is_accepted(risk) for it in outcomes), len(outcomes))
    yield share(row, LOOKED_AT, sum(it.looked_at(risk) for it in outcomes), sum(it.length for it in outcomes))
    yield staying_wrong(row, STAY_WRONG, outcomes, risk)


def staying_wrong(row: str, column: str, outcomes: Sequence[Outcome], risk: float) -> Figure:
    """Among the fields that a person was not asked to read whole, which is what a risk is about."""
    passed = [it for it in outcomes if it.fields[risk].check != "field"]
    return share(row, column, sum(it.stays_wrong(risk) for it in passed), len(passed), "{:.2%}")


def grouped(outcomes: Sequence[Outcome], key: Callable[[Outcome], str]) -> dict[str, list[Outcome]]:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[key(outcome)].append(outcome)
    return groups
