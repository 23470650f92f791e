"""Files as operators and weather services published them, against their known hourly values."""

import json

import pandas as pd
import pytest

from forecasts import InputError, read_series_file

FILES = 33


@pytest.mark.parametrize("number", range(FILES))
def test_a_published_file_gives_its_values_with_only_the_listed_flags(shared, number):
    answers = json.loads((shared / "forecasts/answers.json").read_text(encoding="utf-8"))
    assert len(answers) == FILES
    name, answer = list(answers.items())[number]
    flags = zip(answer["args"][::2], answer["args"][1::2], strict=True)
    options = {flag.removeprefix("--"): value for flag, value in flags} | {"kind": answer["kind"]}
    path = shared / "forecasts" / name

    if "refused" in answer:
        with pytest.raises(InputError) as refusal:
            read_series_file(path, **options)
        assert answer["refused"] in str(refusal.value).removeprefix(str(path))
        return
    values = read_series_file(path, **options).values
    read = {f"{hour:%Y-%m-%dT%H:%MZ}": None if pd.isna(v) else v for hour, v in values.items()}
    assert read == pytest.approx(answer["values"], abs=0.001), name


def test_files_in_the_layouts_that_once_went_wrong(shared):
    folder = shared / "faults/files"
    answers = json.loads((folder / "answers.json").read_text(encoding="utf-8"))
    for name, answer in answers.items():
        if answer["kind"] == "fleet":
            continue
        flags = zip(answer["args"][::2], answer["args"][1::2], strict=True)
        options = {flag.removeprefix("--"): value for flag, value in flags}
        try:
            reading = read_series_file(folder / name, kind=answer["kind"], **options)
        except InputError as refusal:
            assert answer["refused"] in str(refusal), name
            continue
        if "refused" in answer:  # Hours that are missing, with the same cause, do as well.
            assert reading.values.isna().all(), name
            assert answer["refused"] in reading.bad_values[0].message
        else:
            read = {f"{hour:%Y-%m-%dT%H:%MZ}": value for hour, value in reading.values.items()}
            assert read == pytest.approx(answer["values"], abs=0.001), name
