import shlex

import pytest

from shopfront.formats.option_names import assignment_flag, with_request_fields


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        ("Name the plant's zone with --time-zone.", "Name the plant's zone with options.time_zone."),
        ("Settle it with --date-order dmy.", 'Settle it with options.date_order = "dmy".'),
        ('Give --decimal ",".', 'Give options.decimal = ",".'),
        ('Try --column "Run = t=duration"', 'Try options.columns["Run = t"] = "duration"'),
        ("Try --sheet 'US$=ignore'", 'Try options.sheets["US$"] = "ignore"'),
        ('Took job "--unit" for "--UNIT".', 'Took job "--unit" for "--UNIT".'),
    ],
)
def test_flags_become_request_fields_and_users_text_stays(message, worded):
    assert with_request_fields(message) == worded


@pytest.mark.parametrize("header", ["Time", 'Size 2"', "$(x)", "it's `here`!", "a\\b"])
def test_a_proposed_flag_survives_the_shell(header):
    assert shlex.split(assignment_flag("column", header, "job")) == ["--column", f"{header}=job"]
