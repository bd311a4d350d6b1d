import doctest
import inspect
import runpy

import matplotlib
import matplotlib.pyplot as plt
import pytest

import relay_timing as rt

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def test_the_manuals_examples_print_what_it_says(root):
    text = (root / "docs/python.md").read_text(encoding="utf-8").replace("```", "")
    manual = doctest.DocTestParser().get_doctest(text + rt.__doc__, {}, "python.md", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(
        manual
    )
    assert result.attempted > 30 and not result.failed


def test_the_keying_script_is_short_and_shows_timing_ahead(root, tmp_path):
    script = root / "python/examples/on_off_keying.py"
    assert len(script.read_text().splitlines()) < 40
    runpy.run_path(script)
    soft, hard, limit, timing, fixed = (line.get_ydata() for line in plt.gca().lines)
    assert all(soft > hard) and all(hard > timing) and all(limit > fixed)
    assert timing[-1] > 1.7 * fixed[-1] > 0.5
    assert (tmp_path / "on_off_keying.png").exists()


def test_every_public_name_has_a_docstring():
    public = [getattr(rt, name) for name in rt.__all__]
    public = [it for it in public if inspect.isclass(it) or inspect.isroutine(it)]
    for kind in [*filter(inspect.isclass, public)]:
        public += [it for name, it in vars(kind).items() if not name.startswith("_")]
    assert [it for it in public if not it.__doc__] == []
