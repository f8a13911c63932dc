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
from ensemble.motion.recording import Floats

_HIDDEN = 128
_BATCH = 192
_RATE = 6e-3
_WARM_UP_STEPS = 30
_NOISE, _NOISY_BATCHES = 0.3, 20
"""The deviation of the noise that is added to features, and how many batches of it are drawn."""
_WHICH_WEIGHT, _PROGRESS_WEIGHT = 0.3, 2
"""The weights in the loss of telling which gesture a window lies on, and how far along it is."""
_RULED_OUT = -1e4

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
        scores, progress = out[:, :-1], out[:, -1] / 4 + 1
        by_distance = (near.amax(dim=2) - 0.7) * 4 * self.nearness
        # None has no distance, so zero is added to its score.
        return scores + nn.functional.pad(by_distance, (0, 1)), progress


def fit(examples: Examples, steps: int, report: Callable[[float], None]) -> Network:
    """A network taught on these windows."""
    on_gesture = examples.kinds != NONE
    data = [
        examples.features,
        examples.distances,
        _allowed(examples),
        examples.progress,
        on_gesture,
    ]
    tensors = [torch.as_tensor(part, dtype=torch.float32) for part in data]
    labels = torch.from_numpy(examples.labels)
    with repeatable():
        network = Network(gestures=examples.distances.shape[1])
        noise = _NOISE * torch.randn(_NOISY_BATCHES * _BATCH, FEATURES)
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
        for step in range(steps):
            warming, cooling = (step + 1) / _WARM_UP_STEPS, 1 - step / steps
            optimiser.param_groups[0]["lr"] = _RATE * min(warming, cooling)
            batch = torch.randint(len(labels), (_BATCH,))
            features, distances, allowed, progress, has_progress = (
                t.index_select(0, batch) for t in tensors
            )
            noisy = features + noise[step % _NOISY_BATCHES :: _NOISY_BATCHES]
            scores, guess = network(noisy, distances)
            # This is minus the logarithm of the chance that the allowed answers have between them.
            loss = scores.logsumexp(1) - (scores + allowed).logsumexp(1)
            # Even a part that must not sound shows which gesture it is from, which is worth learning.
            which = labels.index_select(0, batch)
            which_loss = cross_entropy(scores[:, :-1], which, ignore_index=-1, reduction="none")
            loss += _WHICH_WEIGHT * which_loss
            loss += _PROGRESS_WEIGHT * has_progress * (guess - progress) ** 2
            optimiser.zero_grad()
            loss.mean().backward()
            optimiser.step()
            report(step / steps)
    return network


def _allowed(examples: Examples) -> Floats:
    """What to add to each window's scores so that only its right answers are left.

    An unsure window has two right answers: its gesture, and none.
    """
    windows, gestures, _ = examples.distances.shape
    allowed = np.full((windows, gestures + 1), _RULED_OUT)
    on_gesture = examples.kinds != NONE
    allowed[on_gesture, examples.labels[on_gesture]] = 0
    allowed[examples.kinds != WHOLE, -1] = 0
    return allowed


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
    ours = {
        name.removeprefix("net."): torch.tensor(a)
        for name, a in arrays.items()
        if name.startswith("net.")
    }
    network.load_state_dict(ours)
