import shutil

import pytest

from analysis.messages import languages
from tests.languages import made_up
from tests.languages.__main__ import write
from tests.webui.conftest import browser, installed, phone, site  # noqa: F401


@pytest.fixture(scope="session")
def catalogues_with_a_made_up_one(tmp_path_factory):
    folder = shutil.copytree(languages.CATALOGUES, tmp_path_factory.mktemp("locale") / "all")
    write(made_up.catalogue(), folder / f"{made_up.LANGUAGE}.po")
    return folder


@pytest.fixture
def fifth(catalogues_with_a_made_up_one, monkeypatch, caplog):
    """The made-up language, added as a volunteer would add one: by its catalogue alone."""
    monkeypatch.setattr(languages, "CATALOGUES", catalogues_with_a_made_up_one)
    monkeypatch.setitem(languages.LOCALES, made_up.LANGUAGE, made_up.LANGUAGE)
    yield made_up.LANGUAGE
    assert [x for x in caplog.get_records("call") if "could not be worded" in x.message] == []
