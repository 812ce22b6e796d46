"""Training, and export to ONNX."""

__all__: list[str] = []
