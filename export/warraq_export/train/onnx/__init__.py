"""Writing ONNX graphs, quantising them, and reading them back for fine-tuning."""

__all__: list[str] = []
