"""The choice of output, on tables of what PortAudio lists, and the counting of dropouts."""

import numpy as np
import pytest
import soundfile

from ensemble.sound.cards import any_devices, candidates, offered, read_cards
from ensemble.sound.frame_clock import FrameClock
from ensemble.sound.route import Route
from ensemble.sound.wav import Recorder

BUILT_IN, USB = "Speakers (Realtek High Definition Audio)", "Lautsprecher (Jabra Speak 510)"


def listed(*hosts):
    """Each host is a name, its default's place, and its outputs. The text is as pyo prints it."""
    lines, outputs = ["Host APIS:"], {}
    for index, (host, default, rows) in enumerate(hosts):
        first = 1 + max(outputs, default=0)
        lines.append(
            f"index: {index}, id: {index}, name: {host}, num devices: {len(rows)}, "
            f"default in: -1, default out: {first + default if rows else -1}"
        )
        for number, (name, rate) in enumerate(rows, first):
            outputs[number] = {"name": name, "host api index": index, "default sr": rate}
    assert any_devices("\n".join(lines)) == bool(outputs)
    return read_cards("\n".join(lines), outputs)


def windows(default, *others):
    """MME cuts names at 31 letters, and it and DirectSound claim 44.1 kHz for every card."""
    names = [default, *others]
    return listed(
        ("MME", 1, [(name[:31], 44_100) for name in ["Microsoft Sound Mapper - Output", *names]]),
        ("Windows DirectSound", 0, [(name, 44_100) for name in ["Primary Sound Driver", *names]]),
        ("ASIO", 0, [("Realtek ASIO", 44_100)]),
        ("Windows WASAPI", len(others), [(name, 48_000) for name in [*others, default]]),
        ("Windows WDM-KS", 0, [("Speakers (Realtek HD Audio output)", 44_100)]),
    )


def alsa(*names):
    return listed(("ALSA", len(names) - 1, [(name, 44_100) for name in names]), ("OSS", 0, []))


def playing(route, cards, refused=(), now=0):
    tried = candidates(cards, route.audio, or_default=route.or_default)
    card = next((card for card in tried if card.name not in refused), None)
    route.opened(card, refused, now)
    return route


@pytest.mark.parametrize(
    ("audio", "name", "host", "rate"),
    [
        ("auto", BUILT_IN, "Windows WASAPI", 48_000),
        ("realtek", BUILT_IN, "Windows WASAPI", 48_000),
        (BUILT_IN[:31], BUILT_IN, "Windows WASAPI", 48_000),
        ("jabra", USB, "Windows WASAPI", 48_000),
        ("Lautsprecher (2- Jabra Speak 510)", USB, "Windows WASAPI", 48_000),
        ("asio", "Realtek ASIO", "ASIO", 44_100),
        ("3", USB, "MME", 44_100),
    ],
)
def test_windows_plays_through_wasapi_at_that_entrys_rate(audio, name, host, rate):
    card = candidates(windows(BUILT_IN, USB), audio)[0]
    assert (card.name, card.host, card.rate) == (name, host, rate)


def test_windows_offers_each_card_once_and_falls_back_on_hosts_that_share():
    cards = windows(BUILT_IN, USB)
    assert offered(cards) == [USB, BUILT_IN]
    hosts = [card.host for card in candidates(cards, "auto")]
    assert hosts == ["Windows WASAPI", "MME", "Windows DirectSound"]
    assert offered(listed(("MME", 0, []))) == []


def test_a_new_default_is_followed_unless_a_card_was_chosen():
    before, after = windows(BUILT_IN), windows(USB, BUILT_IN)
    assert not playing(Route("auto"), before).should_move(windows(BUILT_IN, USB), 1)
    assert playing(Route("auto"), before).should_move(after, 1)
    assert not playing(Route(BUILT_IN, or_default=True), before).should_move(after, 1)


def test_a_card_given_by_number_is_kept_when_the_numbers_shift():
    route = playing(Route("2"), alsa("HDMI (hw:0,3)", "USB (hw:1,0)", "default"))
    assert candidates(alsa("USB (hw:0,0)", "default"), route.audio)[0].number == 1


def test_on_linux_a_whole_name_wins_and_a_card_in_use_is_not_left():
    cards = alsa("USB (hw:1,0)", "sysdefault", "default")
    assert candidates(cards, "default")[0].name == candidates(cards, "auto")[0].name == "default"
    assert not playing(Route("USB", or_default=True), cards).should_move(cards[1:], 1)


def test_a_card_that_refuses_is_named_and_tried_again_only_while_nothing_plays():
    cards = alsa("USB", "default")
    standing_in = playing(Route("USB", or_default=True), cards, ["USB"])
    assert standing_in.trouble().startswith("USB could not be opened. Close other programs")
    assert not standing_in.should_move(cards, 100)
    assert not standing_in.should_move(cards[1:], 101)
    assert standing_in.should_move(cards, 102)
    silent = playing(Route("USB"), cards, ["USB"])
    assert [silent.should_move(cards, now) for now in (1, 11)] == [False, True]


@pytest.mark.parametrize(
    ("given", "every_s", "block"), [(None, 1, 2048), (None, 6, None), (256, 1, 256)]
)
def test_only_dropouts_that_persist_grow_a_block_that_was_not_given(given, every_s, block):
    route, cards = Route("auto", given), alsa("default")
    playing(route, cards)
    for n in range(50):
        if route.grows_after_dropout(n * every_s):
            playing(route, cards)
    assert route.block == block


@pytest.mark.parametrize("period", [256, 441, 480, 1024, 4800])
@pytest.mark.parametrize("gaps", [0, 3])
def test_bursts_are_no_dropouts_and_a_note_sent_with_the_lead_is_in_time(period, gaps):
    clock, rng = FrameClock(48_000, 256, 100), np.random.default_rng(period)
    for frame in range(0, 12 * 48_000, 256):
        lost_s = 0.02 * min(frame // (3 * 48_000), gaps)
        asked = 100 + frame // period * period / 48_000 * 0.9999 + lost_s
        clock.block_began(frame, now := asked + rng.uniform(0, 0.002))
        if frame > 48_000:
            assert gaps or clock.frame_at(now + clock.lead_s - 0.001) >= frame + 256
    assert clock.dropouts == gaps


def test_a_recording_is_resumed_at_its_own_rate_even_after_a_kill_in_mid_frame(tmp_path):
    path = tmp_path / "r.wav"
    for rate in (44_100, 48_000):
        recorder = Recorder(path, rate, resume=True)
        tone = 0.5 * np.sin(2 * np.pi * 440 * np.arange(rate, dtype=np.float32) / rate)
        recorder.write(np.column_stack([tone, 0 * tone]))
        recorder.close()
        path.write_bytes(path.read_bytes() + b"\1")
    wave, rate = soundfile.read(path)
    assert (rate, len(wave) / rate) == (44_100, pytest.approx(2, abs=0.03))
    assert np.abs(np.fft.rfft(wave[rate:, 0], rate)).argmax() == 440
    assert np.abs(wave[:, 1]).max() < 1e-3
