from routing.jit import digest


def test_an_edit_in_a_subfolder_changes_the_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(digest, "ROUTING", tmp_path)
    source = tmp_path / "journeys" / "fitting" / "moves.py"
    source.parent.mkdir(parents=True)
    digests = set()
    for text in ("STEP = 1", "STEP = 2"):
        source.write_text(text)
        digests.add(digest.source_digest.__wrapped__("journeys"))
    assert len(digests) == 2


def test_every_file_with_compiled_journey_code_is_in_the_digest():
    files = (digest.ROUTING / "journeys").rglob("*.py")
    compiled = {path for path in files if "\n@kernel" in path.read_text() or "\n@inner" in path.read_text()}
    assert set() < compiled <= {digest.ROUTING / name for name in digest._SOURCES["journeys"]}
