"""The feature sets of the five published methods. The default readers use none of them."""

__all__: list[str] = []
