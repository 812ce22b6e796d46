"""What the recipes of the field networks share."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from random import Random
from typing import Any, TypeVar

import torch
from torch import Tensor, nn
from torch.utils.data import DataLoader, IterableDataset

from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq_export.progress import note
from warraq_export.train.loop import Trainer
from warraq_export.train.onnx.convert import load_weights
from warraq_export.train.request import Request

_MIXED_BATCHES = 30
_HANDED_OVER = 64  # samples at a time, between processes
T = TypeVar("T")
Network = TypeVar("Network", bound=nn.Module)
_RATE, _FURTHER_RATE, _FINE_TUNING_RATE, _FINE_TUNING_STEPS = 4e-3, 6e-4, 3e-4, 200


def seeded(request: Request) -> Random:
    torch.manual_seed(request.seed)
    torch.set_num_threads(request.threads)
    return Random(request.seed)


def shuffled_batches(samples: Iterator[T], size: int, rng: Random, uses: int = 2) -> Iterator[list[T]]:
    """A field's cells come together, so many batches are mixed. Drawing costs as much as learning, hence `uses`."""
    waiting = list(islice(samples, _MIXED_BATCHES * size if uses == 1 else 0))  # with one use it would never fill
    while True:
        waiting += list(islice(samples, size if len(waiting) < _MIXED_BATCHES * size else 0)) * uses
        rng.shuffle(waiting)
        yield [waiting.pop() for _ in range(size)]


def drawn_ahead(samples: Iterator[T], rng: Random) -> Iterator[T]:
    """The samples, drawn on a core of their own: a small network makes poor use of a second one."""
    seed = rng.random()  # at the first draw, so that a resumed run does not repeat its samples

    class Drawing(IterableDataset[T]):
        def __iter__(self) -> Iterator[T]:
            rng.seed(seed)
            return samples

    loader: DataLoader[T] = DataLoader(
        Drawing(), _HANDED_OVER, num_workers=1, collate_fn=list, prefetch_factor=8, multiprocessing_context="fork"
    )
    yield from chain.from_iterable(loader)


def fit(
    network: Network,
    request: Request,
    steps: int,
    rng: Random,
    loss: Callable[[], Tensor],
    report: Callable[[Any], str],
    further_rate: float = _FURTHER_RATE,
    new_head: bool = False,
) -> Network:
    """From nothing for `steps`, or from the model given as --from: at `further_rate` if on the collection alone."""
    rate = _RATE
    if request.start_from:
        load_weights(network, request.start_from, new_head)
        rate = further_rate if request.corpus.is_public else _FINE_TUNING_RATE
        note(f"before: {report(network)}")
    before = {name: weights.clone() for name, weights in network.state_dict().items()}
    trainer = Trainer(network, rate, request.checkpoint, rng, filters=None if request.start_from else 1.0)
    steps = request.steps or (_FINE_TUNING_STEPS if request.start_from else steps)
    trainer.run(steps, loss, lambda: report(trainer.average))
    network.load_state_dict(trainer.average.state_dict())
    if request.keep:
        for name, weights in network.state_dict().items():
            weights.lerp_(before[name], request.keep)
        note(f"mixed: {report(network.eval())}")
    return network.eval()


def with_ancestry(card: Card, request: Request) -> Card:
    """A fine-tuned model still holds what its parent was trained on."""
    if not request.start_from:
        return card
    return replace(card, training_data=Model(request.start_from).card.training_data | card.training_data)


def as_tensor(batch: Any) -> Tensor:
    return torch.from_numpy(batch).contiguous(memory_format=torch.channels_last)
