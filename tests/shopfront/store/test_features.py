import pytest
from google.protobuf import descriptor_pool
from google.protobuf.descriptor_pb2 import FileDescriptorSet

from shopfront import InvalidInputError, UnavailableError
from shopfront.store import features, names
from shopfront.store.resources import Instances
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.run_pb2 import Run, SolveOptions, Timing
from tests.support.processes import ROOT
from tests.support.shops import classic_shop, random_shop

ROOTS = [Instance.DESCRIPTOR, SolveOptions.DESCRIPTOR]
# Field 99 as a number, with the value 1.
FUTURE_FIELD = b"\x98\x06\x01"


def walked(message):
    """What `message_features` must find, by the slow and plain way."""
    for field, value in message.ListFields():
        yield f"{message.DESCRIPTOR.name}.{field.number}"
        kind = field.message_type
        if kind and kind.full_name.startswith("shopfront") and not kind.GetOptions().map_entry:
            for item in value if field.is_repeated else [value]:
                yield from walked(item)


def filled(message):
    """The message with something in each field at every depth, and an item for each choice of a oneof."""
    for field in message.DESCRIPTOR.fields:
        kind, value = field.message_type, getattr(message, field.name)
        if kind and kind.GetOptions().map_entry:
            value["key"] = "value"
        elif kind:
            inner = value.add() if field.is_repeated else value
            inner.SetInParent()
            if kind.full_name.startswith("shopfront"):
                filled(inner)
        elif field.is_repeated:
            value.append("x" if field.type == field.TYPE_STRING else 1)
        else:
            setattr(message, field.name, "x" if field.type == field.TYPE_STRING else 1)
    return message


def test_the_record_of_release_one_matches_its_protos():
    pool = descriptor_pool.DescriptorPool()
    for file in FileDescriptorSet.FromString((ROOT / "tests/release/protos-1.0.binpb").read_bytes()).file:
        pool.Add(file)
    released = set(features.declared_features(pool.FindMessageTypeByName(root.full_name) for root in ROOTS))
    assert released == {feature for feature in features.RELEASE_ONE if ":" not in feature}


def test_a_shop_of_release_one_uses_no_feature():
    assert features.message_features(classic_shop(0)) == set()


@pytest.mark.parametrize("shop", [filled(Instance()), *(random_shop(seed, 12) for seed in range(20))])
def test_every_newer_field_is_found_at_any_depth(shop):
    fields = {feature for feature in features.message_features(shop) if "=" not in feature}
    assert fields == set(walked(shop)) - features.RELEASE_ONE


def test_a_field_is_found_in_one_item_of_many_even_with_its_default_value():
    shop = classic_shop(0)
    shop.jobs[3].operations[2].release = 0
    assert features.message_features(shop) == {"Operation.10"}


def test_a_run_needs_what_was_asked_and_not_its_defaults():
    run = Run(options={"criteria": ["makespan"], "algorithm": "auto", "delivery_first": True})
    assert features.run_features(run, SolveOptions()) == set()
    assert features.run_features(run, SolveOptions(timing=Timing.TIMING_LATEST)) == {"SolveOptions.15", "Timing=2"}


def test_a_replan_and_a_later_criterion_are_features():
    run = Run(options={"criteria": ["energy"], "algorithm": "auto"}, replan={})
    assert features.run_features(run, SolveOptions()) == {"Run.18", "criterion:energy"}


def test_a_field_of_a_later_release_is_refused_by_its_number():
    shop = classic_shop(0)
    shop.jobs[1].operations[0].MergeFromString(FUTURE_FIELD)
    with pytest.raises(InvalidInputError, match=r"Operation\.99"):
        features.refuse_unknown(shop)


def test_an_instance_that_a_later_release_stored_is_left_to_that_release(redis):
    shop, instances = classic_shop(0), Instances(redis, "plant")
    shop.MergeFromString(FUTURE_FIELD)
    name = instances.create(names.creation("instances", "", shop), shop).name
    with pytest.raises(UnavailableError, match="later release"):
        instances.get(name)
