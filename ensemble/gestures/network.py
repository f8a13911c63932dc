"""The default recogniser's feed-forward network, and how it is fitted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from ensemble.gestures.examples import Examples
from ensemble.gestures.gesture import Arrays
from ensemble.gestures.references import STAGES
from ensemble.gestures.variations import NONE, WHOLE
from ensemble.gestures.windows import FEATURES

_HIDDEN = 128
_BATCH = 192
_RATE = 6e-3
_NOISE = 0.3
_PARTS = 0.3

# These networks are so small that more threads only add delay, and take a core from the sound.
torch.set_num_threads(1)


class Network(nn.Module):
    """Window features and DTW distances in; a score for each gesture and for none, and progress out.

    Besides passing through the hidden layers, a gesture's own distance reaches its score directly.
    That makes "nearest is likeliest" the starting point, which a handful of takes could not teach.
    """

    def __init__(self, gestures: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            nn.Linear(FEATURES + gestures * len(STAGES), _HIDDEN),
            nn.SiLU(),
            nn.Linear(_HIDDEN, _HIDDEN),
            nn.SiLU(),
            nn.Linear(_HIDDEN, gestures + 2),
        )
        self.nearness = nn.Parameter(torch.tensor([1.0]))

    def forward(self, features: Tensor, distances: Tensor) -> tuple[Tensor, Tensor]:
        """Scores, with none last, and progress. `distances` is (windows, gestures, stages)."""
        near = -torch.log(distances + 0.1)
        out = self.body(torch.cat([features, 2 * near.flatten(1) - 1], dim=1))
        prior = nn.functional.pad((near.amax(dim=2) - 0.7) * 4 * self.nearness, (0, 1))
        return out[:, :-1] + prior, out[:, -1] / 4 + 1


def fit(examples: Examples, steps: int, report: Callable[[float], None]) -> Network:
    """A network taught on these windows. An unsure one is right as its gesture and as none."""
    none, gesture = examples.distances.shape[1], examples.kinds != NONE
    allowed = np.full((len(gesture), none + 1), -1e4)
    allowed[gesture, examples.labels[gesture]] = 0
    allowed[examples.kinds != WHOLE, none] = 0
    data = [examples.features, examples.distances, allowed, examples.progress, gesture]
    labels = torch.from_numpy(examples.labels)
    tensors = [torch.as_tensor(part, dtype=torch.float32) for part in data]
    with repeatable():
        network = Network(none)
        noise = _NOISE * torch.randn(20 * _BATCH, FEATURES)
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
        for step in range(steps):
            optimiser.param_groups[0]["lr"] = _RATE * min((step + 1) / 30, 1 - step / steps)
            batch = torch.randint(len(gesture), (_BATCH,))
            features, distances, right, progress, known = (
                t.index_select(0, batch) for t in tensors
            )
            scores, guess = network(features + noise[step % 20 :: 20], distances)
            loss = scores.logsumexp(1) - (scores + right).logsumexp(1)
            # Even a part that must not sound shows which gesture it is from, which is worth learning.
            which = labels.index_select(0, batch)
            loss += _PARTS * cross_entropy(scores[:, :-1], which, ignore_index=-1, reduction="none")
            optimiser.zero_grad()
            (loss + 2 * known * (guess - progress) ** 2).mean().backward()
            optimiser.step()
            report(step / steps)
    return network


@contextmanager
def repeatable() -> Iterator[None]:
    """The same set always trains to the same model, and is not slowed by denormal numbers."""
    with torch.random.fork_rng():
        torch.manual_seed(0)
        torch.set_flush_denormal(True)
        try:
            yield
        finally:
            torch.set_flush_denormal(False)


def weights_of(network: nn.Module) -> Arrays:
    """A network's weights, to be stored."""
    return {f"net.{name}": value.float().numpy() for name, value in network.state_dict().items()}


def load_weights(network: nn.Module, arrays: Arrays) -> None:
    """Put stored weights back."""
    ours = {name[4:]: torch.tensor(a) for name, a in arrays.items() if name.startswith("net.")}
    network.load_state_dict(ours)
