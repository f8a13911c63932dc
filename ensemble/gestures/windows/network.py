"""The feed-forward network."""

import torch
from torch import Tensor, nn

from ensemble.gestures.windows.features import FEATURES
from ensemble.gestures.windows.references import STAGES

_HIDDEN = 128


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
