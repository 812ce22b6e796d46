"""A recipe for each default model. All but the verdict need PyTorch."""

__all__: list[str] = []
