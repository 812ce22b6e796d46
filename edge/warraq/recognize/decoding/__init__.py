"""From a network's scores to text: CTC, beam search, language models and word lists."""

__all__: list[str] = []
