"""Names for the arrays that pass between stages."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Grey: TypeAlias = Array  # (height, width) uint8, dark writing on light paper
Ink: TypeAlias = Array  # (height, width) uint8, 0 is paper and 255 is full ink
Mask: TypeAlias = Array  # (height, width) bool, True is ink
