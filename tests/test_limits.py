from pathlib import Path

import pytest

from chirpdft import ChirpdftError, limits


@pytest.mark.parametrize(
    ("own", "folder", "names", "cache"),
    [
        ("0::/a/b", "a", ("max", "current"), "inactive_file"),
        ("4:memory:/a/b", "memory/a", ("limit_in_bytes", "usage_in_bytes"), "total_inactive_file"),
    ],
)
def test_a_parent_cgroup_binds(own, folder, names, cache):
    Path("own").write_text(own)
    Path(folder).mkdir(parents=True)
    for name, text in zip((*names, "stat"), ("1000", "700", f"{cache} 50"), strict=True):
        Path(folder, f"memory.{name}").write_text(text)
    assert min(limits._cgroups(".", "own")) == 350


def test_jobs_share_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "_physical", lambda: 2e8)
    limits.require(1.5e8, "It", "")
    monkeypatch.setattr(limits, "sharers", 2)
    with pytest.raises(ChirpdftError, match="150 MB of memory, and 100 MB is available to each"):
        limits.require(1.5e8, "It", "")
