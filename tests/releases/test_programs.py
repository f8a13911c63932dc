"""A program that was written against a release keeps working."""

from tests.releases import tour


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
    now = tour.fields_in_a_room()
    missing = {name: {*fields} - {*now[name]} for name, fields in answers["room"].items()}
    assert {name: fields for name, fields in missing.items() if fields} == {}


def test_its_commands_that_change_things_still_have_their_fields(answers):
    for name, fields in answers["fields"].items():
        assert {*fields} <= tour.fields(tour.answer(tour.CHANGING_COMMANDS[name])), name
