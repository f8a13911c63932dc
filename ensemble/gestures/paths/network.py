"""The feed-forward network, and how it is fitted."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from ensemble.gestures.paths.examples import BEGUN, NONE, Examples
from ensemble.gestures.paths.fitted import BY_DISTANCE, HIDDEN, Fitted, nearness
from ensemble.gestures.paths.references import STAGES
from ensemble.gestures.weights import repeatable, weights_of
from ensemble.motion.recording import Floats

_BATCH = 192
_RATE = 6e-3
_WARM_UP_STEPS = 30
_NOISE, _NOISY_BATCHES = 0.3, 20
"""The deviation of the noise that is added to features, and how many batches of it are drawn."""
_WHICH_WEIGHT, _PROGRESS_WEIGHT = 0.3, 3
"""The weights in the loss of telling which gesture a window lies on, and how far along it is."""
_RULED_OUT = -1e4


class Network(nn.Module):
    """Window features and DTW distances in; a score for each gesture and for none, and progress out.

    Besides passing through the hidden layers, a gesture's own distances reach its score directly.
    That makes "nearest is likeliest" the starting point, which a handful of takes could not teach.
    """

    def __init__(self, features: int, gestures: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            nn.Linear(features + gestures * len(STAGES), HIDDEN),
            nn.SiLU(),
            nn.Linear(HIDDEN, HIDDEN),
            nn.SiLU(),
            nn.Linear(HIDDEN, gestures + 2),
        )
        self.stage_weights = nn.Parameter(torch.ones(len(STAGES)))
        self.stage_offsets = nn.Parameter(torch.zeros(len(STAGES)))

    def forward(self, features: Tensor, near: Tensor) -> tuple[Tensor, Tensor]:
        """Scores, with none last, and progress. `near` is (windows, gestures, stages)."""
        out = self.body(torch.cat([features, near.flatten(1)], dim=1))
        by_distance = torch.addcmul(self.stage_offsets, near, self.stage_weights).amax(dim=2)
        # None has no distance, so zero is added to its score.
        return out[:, :-1] + nn.functional.pad(BY_DISTANCE * by_distance, (0, 1)), out[
            :, -1
        ] / 4 + 0.6


def fit(examples: Examples, steps: int, seed: int, report: Callable[[float], None]) -> Fitted:
    """A network taught on these windows."""
    data = [
        examples.features,
        nearness(examples.distances),
        _allowed(examples),
        examples.progress,
        _PROGRESS_WEIGHT * (examples.kinds != NONE),
    ]
    tensors = [torch.as_tensor(part, dtype=torch.float32) for part in data]
    labels = torch.from_numpy(examples.labels)
    with repeatable(seed):
        network = Network(examples.features.shape[1], examples.distances.shape[1])
        noise = _NOISE * torch.randn(_NOISY_BATCHES, _BATCH, examples.features.shape[1])
        optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
        for step in range(steps):
            warming, cooling = (step + 1) / _WARM_UP_STEPS, 1 - step / steps
            optimiser.param_groups[0]["lr"] = _RATE * min(warming, cooling)
            batch = torch.randint(len(labels), (_BATCH,))
            features, near, allowed, progress, weight = (t.index_select(0, batch) for t in tensors)
            scores, guess = network(features + noise[step % _NOISY_BATCHES], near)
            # This is minus the logarithm of the chance that the allowed answers have between them.
            loss = scores.logsumexp(1) - (scores + allowed).logsumexp(1)
            # Even a part that must not sound shows which gesture it is from, which is worth learning.
            which = labels.index_select(0, batch)
            which_loss = cross_entropy(scores[:, :-1], which, ignore_index=-1, reduction="none")
            loss += _WHICH_WEIGHT * which_loss + weight * (guess - progress) ** 2
            optimiser.zero_grad()
            loss.mean().backward()
            optimiser.step()
            report(step / steps)
    return Fitted(weights_of(network))


def _allowed(examples: Examples) -> Floats:
    """What to add to each window's scores so that only its right answers are left.

    An unsure window has two right answers: its gesture, and none.
    """
    windows, gestures, _ = examples.distances.shape
    allowed = np.full((windows, gestures + 1), _RULED_OUT)
    on_gesture = examples.kinds != NONE
    allowed[on_gesture, examples.labels[on_gesture]] = 0
    allowed[examples.kinds != BEGUN, -1] = 0
    return allowed
