"""The VST3 in pedalboard, which is built on JUCE."""

from pathlib import Path

import numpy as np
import pedalboard
import pytest
from listening import BUNDLE, RATE, assert_sine, sine

NAMES = ["Untangle", "Untangle Sampler", "Untangle Multi"]


def load(name):
    return pedalboard.load_plugin(BUNDLE, plugin_name=name)


def type_in(plugin, **texts):
    for parameter in plugin._parameters:
        if parameter.name in texts:
            parameter.raw_value = parameter.get_raw_value_for_text(texts[parameter.name])


def test_the_bundle_holds_its_three_plugins_in_their_order():
    names = pedalboard.VST3Plugin.get_plugin_names_for_file(BUNDLE)
    assert names == NAMES
    categories = [load(name).category for name in names]
    assert categories == ["Fx|Pitch Shift", "Instrument|Sampler", "Fx|Pitch Shift"]


@pytest.mark.parametrize("name", NAMES)
def test_each_parameter_keeps_the_number_that_scripts_know_it_by(name):
    """JUCE numbers parameters group by group, so one that joins an early group moves the rest."""
    pinned = Path(__file__).with_name("juce_order.txt").read_text().splitlines()
    if name == "Untangle Multi":
        routing = pinned.index("From Key")
        pinned[routing:routing] = ["Separate Outputs", "MIDI Out"]
    numbers = {parameter.name: parameter.index for parameter in load(name)._parameters}
    assert [numbers[parameter] for parameter in pinned] == list(range(len(pinned)))


@pytest.mark.parametrize("channels", [1, 2])
def test_it_shifts_and_reports_its_latency(channels):
    effect = load("Untangle")
    type_in(effect, Pitch="3:2")
    for channel in effect(np.tile(sine(200, 1), (channels, 1)), RATE):
        assert_sine(channel, 0.2, 0.9, 300)
    assert effect.reported_latency_samples == 720


def test_a_capture_is_saved_and_played_by_the_sampler():
    effect, sampler = load("Untangle"), load("Untangle Sampler")
    type_in(effect, Capture="On")
    effect(sine(250, 1), RATE, reset=False)
    type_in(effect, Capture="Off", Source="Tone", Gate="On")
    effect(sine(250, 0.1), RATE, reset=False)
    restored = load("Untangle")
    restored.raw_state = effect.raw_state
    type_in(restored, Gate="Off", Pitch="12")
    assert_sine(restored(np.zeros(3 * RATE, "f4"), RATE), 1.5, 2.5, 500)

    played = sampler([(bytes([0x90, 60, 127]), 0.5)], duration=2, sample_rate=RATE)[0]
    assert not played[: RATE // 2].any()
    assert played[RATE:].std() > 0.05
