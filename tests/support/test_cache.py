import os

import pytest

from billiard_tangles.support.cache import cache_folder, source_hash

SOURCES = {
    "__init__.py": "",
    "step.py": (
        '"""A step."""\n'
        "from toy.inner import near\n"
        "if TYPE_CHECKING:\n    import toy.typed\n"
        "def run():\n    import toy.lazy\n    return import_module('toy.named'), 'style.txt'\n"
    ),
    "inner/__init__.py": "A = 1",
    "inner/near.py": "from toy.far import B  # why\nimport numpy",
    "far.py": "B = 1",
    "lazy.py": "C = 1",
    "named.py": "D = 1",
    "style.txt": "width: 1",
    "typed.py": "E = 1",
    "unused.py": "F = 1",
}


def hash_of(folder, sources):
    for name, text in sources.items():
        path = folder / "toy" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return source_hash("toy.step", folder / "toy")


@pytest.mark.parametrize(
    ("name", "old", "new", "counts"),
    [
        *[(name, "1", "2", True) for name in ["inner/__init__.py", "far.py", "lazy.py"]],
        *[(name, "1", "2", True) for name in ["named.py", "style.txt"]],
        *[(name, "1", "2", False) for name in ["typed.py", "unused.py"]],
        ("step.py", "A step.", "Other words.", False),
        ("inner/near.py", "  # why", "\n\n# because", False),
    ],
)
def test_the_hash_follows_exactly_the_code_that_can_run(tmp_path, name, old, new, counts):
    edited = SOURCES | {name: SOURCES[name].replace(old, new)}
    assert edited != SOURCES
    assert (hash_of(tmp_path / "a", SOURCES) != hash_of(tmp_path / "b", edited)) == counts


def test_the_hash_follows_the_versions_of_libraries(tmp_path, monkeypatch):
    before = hash_of(tmp_path / "a", SOURCES)
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.1")
    assert hash_of(tmp_path / "b", SOURCES) != before


@pytest.mark.parametrize("harm", [None, lambda _: b"", lambda old: old.replace(b"= 1", b"= 2")])
def test_a_text_is_parsed_once_unless_its_outline_is_damaged(tmp_path, monkeypatch, harm):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    expected = hash_of(tmp_path / "a", SOURCES)
    outlines = {path: path.read_bytes() for path in tmp_path.glob("cache/*/outlines/*")}
    assert outlines
    if harm:
        for path, content in outlines.items():
            path.write_bytes(harm(content))
        assert hash_of(tmp_path / "b", SOURCES) == expected
        assert outlines == {path: path.read_bytes() for path in outlines}
    monkeypatch.setattr("billiard_tangles.support.cache.ast", None)
    assert hash_of(tmp_path / "c", SOURCES) == expected


def test_the_hash_needs_no_cache(tmp_path, monkeypatch):
    expected = hash_of(tmp_path / "a", SOURCES)
    (tmp_path / "a file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "a file"))
    assert hash_of(tmp_path / "b", SOURCES) == expected


def test_the_cache_is_private_to_its_owner(tmp_path, monkeypatch):
    root = tmp_path / "billiard-tangles"
    root.mkdir()
    root.chmod(0o777)
    folder = cache_folder("kernels", str(tmp_path))
    assert [each.stat().st_mode & 0o777 for each in (root, folder)] == [0o700, 0o700]
    monkeypatch.setattr(os, "geteuid", lambda: root.stat().st_uid + 1)
    assert cache_folder("kernels", str(tmp_path)) is None


def test_the_cache_is_where_the_manual_says(tmp_path, monkeypatch):
    names = ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"]
    for name in names:
        monkeypatch.setenv(name, "")
    for name, inner in zip(names, [".cache", "", ""], strict=True):
        monkeypatch.setenv(name, str(tmp_path / name))
        assert cache_folder("kernels") == tmp_path / name / inner / "billiard-tangles/kernels"
