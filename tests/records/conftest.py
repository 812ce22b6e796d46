from datetime import UTC, datetime

import pytest

from warraq.records.store import Store, retention

DAY = 86400


class Clock:
    """The machine's clock, as retention sees it."""

    def __init__(self):
        self.now = self.booted_at = datetime(2027, 6, 1, tzinfo=UTC).timestamp()
        self.boots, self.is_synchronised = 0, False

    def read(self):
        return retention.Clock(self.now, str(self.boots), self.booted_at, self.is_synchronised)

    def wait(self, days):
        self.now += days * DAY

    def move(self, days):
        self.now, self.booted_at = self.now + days * DAY, self.booted_at + days * DAY

    def reboot(self, days_later=0):
        self.wait(days_later)
        self.boots, self.booted_at, self.is_synchronised = self.boots + 1, self.now, False


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(retention, "read_clock", clock.read)
    return clock


@pytest.fixture
def store(tmp_path):
    (tmp_path / "warraq.toml").write_text('state_dir = "state"')
    return Store(tmp_path / "state", delivering=True)
