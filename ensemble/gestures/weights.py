"""What every torch network here needs: repeatable training, and weights in files."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch import nn

from ensemble.gestures.gesture import Arrays

# These networks are so small that more threads only add delay, and take a core from the sound.
torch.set_num_threads(1)


@contextmanager
def repeatable(seed: int = 0) -> Iterator[None]:
    """The same set always trains to the same model, and is not slowed by denormal numbers."""
    with torch.random.fork_rng():
        torch.manual_seed(seed)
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
