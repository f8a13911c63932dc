"""A program that was written against a release keeps working."""

import pytest

from tests.releases import second_tour, tour, visits


def missing(then, now):
    """The facts that a release gave, and today's code does not."""
    lost = {subject: {*facts} - {*now.get(subject, ())} for subject, facts in then.items()}
    return {subject: sorted(facts) for subject, facts in lost.items() if facts}


def test_its_commands_routes_and_python_names_are_still_offered(answers):
    then, now = answers["offered"], tour.offered()
    for name, command in then["commands"].items():
        today = now["commands"][name]
        assert command["flags"].items() <= today["flags"].items(), name
        assert today["arguments"][: len(command["arguments"])] == command["arguments"], name
        assert {*today["required"]} <= {*command["required"]}, name
    for name, parameters in then["routes"].items():
        today = now["routes"][name]
        assert parameters.keys() <= today.keys(), name
        assert all(parameters.get(p) for p, required in today.items() if required), name
    for name, thing in then["python"].items():
        today, known = now["python"][name], len(thing["parameters"])
        assert today["parameters"][:known] == thing["parameters"], name
        assert not any("_empty" in default for *_, default in today["parameters"][known:]), name
        assert {*thing["members"]} <= {*today["members"]}, name


def test_its_routes_and_topics_still_have_their_fields(answers):
    assert missing(answers["room"], tour.fields_in_a_room()) == {}


@pytest.mark.slow
@pytest.mark.parametrize("release", tour.LATER)
@pytest.mark.parametrize("name", visits.VISITS)
def test_a_visit_finds_its_replies_views_topics_and_news(answers, name):
    assert missing(answers["visits"][name], visits.facts_of(name)) == {}


def test_its_commands_that_change_things_still_have_their_fields(answers):
    commands = tour.CHANGING_COMMANDS | second_tour.CHANGING_COMMANDS
    now = {name: tour.fields(tour.answer(commands[name])) for name in answers["fields"]}
    assert missing(answers["fields"], now) == {}
