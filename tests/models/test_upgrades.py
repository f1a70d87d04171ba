import _thread

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.instances import Instance, generate, load_instance, save_instance, verify
from maxrwa.instances.checker.pricing import Pricing
from maxrwa.models import exact, upgrades
from support import brute_force, certificates, conflict_ring, each_mix, ruled_instances


def doubled(instance):
    """By the two ends of each link: its arcs, and the instance with those once more."""
    km = dict(zip(instance.arcs, instance.lengths or [None] * len(instance.arcs), strict=True))
    links = {frozenset(arc): [a for a in (arc, arc[::-1]) if a in km] for arc in instance.arcs}
    for ends, arcs in links.items():
        more = [*instance.arcs, *arcs]
        yield ends, arcs, instance.replace(arcs=more, lengths=map(km.get, more))


@each_mix
@settings(max_examples=10)
@given(st.data(), st.integers(1, 2), st.sampled_from([1, 2, 20]))
def test_it_equals_solving_for_every_link(mix, data, wavelengths, top):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    truth = {ends: brute_force(more, wavelengths) for ends, _, more in doubled(instance)}
    found = upgrades(instance, wavelengths, top=top)
    assert found.base.accepted == brute_force(instance, wavelengths)
    assert [u.accepted for u in found.upgrades] == sorted(truth.values(), reverse=True)[:top]
    for upgrade in found.upgrades:
        assert upgrade.accepted == upgrade.upper_bound == truth.pop(frozenset(upgrade.link))
        assert verify(upgrade.instance, upgrade.result).accepted == upgrade.accepted
    assert all(value <= found.others_upper_bound for value in truth.values())


@each_mix
@settings(max_examples=20)
@given(st.data(), st.integers(1, 2), st.booleans())
def test_any_certificate_gives_a_true_ceiling_for_each_link(mix, data, wavelengths, with_channels):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    certificate = data.draw(certificates(instance, wavelengths, with_channels))
    pricing = Pricing(certificate, instance, wavelengths, lambda: None)
    for _, arcs, more in doubled(instance):
        ceiling = (pricing.total() + pricing.rise_with_one_more(arcs)) // certificate.scale
        assert ceiling >= brute_force(more, wavelengths)


def test_on_a_real_network_it_skips_links_and_misses_none():
    instance = load_instance("nobel-us", traffic="gravity", requests=80, bidirectional=True)
    truth = sorted((exact(more, 4).accepted for _, _, more in doubled(instance)), reverse=True)
    found = upgrades(instance, 4, top=3)
    assert [upgrade.accepted for upgrade in found.upgrades] == truth[:3]
    assert found.tried < found.links == 21


def test_the_command(cli):
    save_instance(Instance("abc", ["ab", "ba", "bc"], {("a", "b"): 5, ("b", "a"): 3}), "n.json")
    found = cli("upgrades", "n.json", "-w", 2, "--top", 1, "--json").json
    assert (found["accepted"], found["upper_bound"]) == (4, 4)
    assert found["upgrades"] == [{"link": ["a", "b"], "accepted": 7, "upper_bound": 7}]
    text = " ".join(cli("upgrades", "n.json", "-w", 2).out.split())
    assert "a <-> b 3 7 7 No other link gains anything." in text
    assert "No link gains anything" in cli("upgrades", "n.json", "-w", 5).out
    assert cli("upgrades", "n.json", "-w", 2, "--top", 0).status == 2


def test_with_too_little_time_no_gain_is_claimed_that_the_base_might_have(cli):
    save_instance(generate("torus", 9), "n.json")
    text = cli("upgrades", "n.json", "-w", 20, "--time-limit", 0.01).out
    assert "not proven to be the best" in text
    assert "gains anything" not in text


@pytest.mark.parametrize("during", ["a trial", "the ranking"])
def test_ctrl_c_gives_what_is_known(monkeypatch, during):
    from maxrwa.models.methods import upgrades as module

    owner, name = (module, "stages_to_reach") if during == "a trial" else (module._Ranking, "add")
    original, calls = getattr(owner, name), []

    def interrupted(*arguments):
        original(*arguments)
        calls.append(arguments)
        if len(calls) == 2:
            _thread.interrupt_main()

    monkeypatch.setattr(owner, name, interrupted)
    found = upgrades(conflict_ring(7), 1, top=7)
    assert (found.interrupted, 0 < len(found.upgrades) < 7) == (True, True)
