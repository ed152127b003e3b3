import json

import pytest

from arena.readers import load_polygon


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("maps")


@pytest.fixture(scope="module")
def load(folder):
    """Loads a file that holds these bytes, this text, or this data as JSON."""

    def load(content, name="map.txt", encoding="utf-8", **options):
        if not isinstance(content, bytes):
            content = (content if isinstance(content, str) else json.dumps(content)).encode(encoding)
        (folder / name).write_bytes(content)
        return load_polygon(folder / name, **options)

    return load
