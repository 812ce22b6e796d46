"""The thresholds and priors of reading a field. What is fitted is in the models' cards instead."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InkParams:
    margin: float = 9.0  # mm around a box, for writing that strays from it
    reach: float = 1.5  # mm outside a box at which a dot or a tail is still the field's own
    stroke_share: float = 0.3  # of the pen's darkness, at which a stroke ends
    faintest_pen: float = 20  # darkness, of 255
    pen_of_a_dot: float = 150  # the same, where there is no stroke to judge it by
    shortest_word: float = 1.7  # mm; less is a touch of the pen
    fragment: float = 1.2  # mm; a shorter piece of ink is a dot, or what is left of a stroke
    printed: int = 50  # darkness at which the blank's print counts towards what a copy has lost


@dataclass(frozen=True)
class RuleParams:
    """How often people do these things, against filling the field in rightly."""

    invalid: float = 0.03
    gap: float = 0.003
    short_year: float = 0.5
    other_system: float = 0.03  # changing digit system between two fields
    mixed_systems: float = 0.002  # and within one
    change_of_class: float = 0.15  # a digit after a letter in a code, or the reverse
    # A rule may prefer a reading that is at least this likely beside the plainest.
    close: float = 0.4
    close_with_a_check_digit: float = 0.05  # which rules out nine readings in ten, and so says as much as a list
    close_in_a_code: float = 0.02  # where B and 8, or S and 5, are alike in many hands


@dataclass(frozen=True)
class ListParams:
    """Each is for a closed list, and then for an open one."""

    # The odds of an unlisted value that is this close to an entry, beside that entry's. Numbers are issued in runs.
    unlisted: tuple[float, float] = 0.0015, 0.02
    # An entry less likely than this, beside the plainest reading, would overrule a clear character.
    too_far: tuple[float, float] = 0.02, 0.05
    unlisted_when_joined: float = 0.3  # the confidence under which the nearest entry is not what was written
    variant: float = 0.4  # how far a letter counts as another way of spelling it
    temperature: float = 1.4  # the line reader is surer of the gaps between readings than it should be


@dataclass(frozen=True)
class ReviewParams:
    alternatives: int = 4
    most_shown: float = 0.5  # of a field's characters; with more in doubt, a person may as well read it all
    unexplained: float = 3.0  # times the risk: the most doubt that no character explains, where each is judged
    unshown: float = 0.75  # of the risk, that the characters which are not shown may come to
    least_doubt: float = 0.002  # that marks a character in a field that is to be read whole
    beside_the_worst: float = 0.2  # and as a share of the most doubtful one's


INK, RULES, LISTS, REVIEW = InkParams(), RuleParams(), ListParams(), ReviewParams()
