"""A kiosk and an office put through a hurried day, in a seeded random order, with the promises checked at every step.

All is the product's own but the paper and its reader (paper.py), and the clock of the visits. The people are careless,
and truthful when they are asked.
"""

import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from random import Random
from typing import Any

from warraq.errors import InputError
from warraq.kiosk.camera_desk import CameraDesk
from warraq.kiosk.intake import handing_in
from warraq.kiosk.intake.filing import Filing
from warraq.kiosk.intake.fingerprints import pixel_digest
from warraq.kiosk.intake.scans import Intake, Scan
from warraq.kiosk.review import GoneError, Review, StaleError
from warraq.kiosk.tokens import Tokens
from warraq.kiosk.values import Rules
from warraq.kiosk.visits import PassedError, Visit, Visits
from warraq.records import regrouping
from warraq.records.assembly import pages_of, present_pages
from warraq.records.events import decode_event, encode
from warraq.records.recovery.backups import back_up, restore
from warraq.records.store import Origin, Store
from warraq.records.types import Record
from warraq_export.evaluate.figures.groups import Figure, group
from warraq_export.evaluate.system.paper import BLANK, SMUDGED, Paper, PaperReader, as_file, form_of, reading, writer_of

STEPS = {
    "scan_a_file": 3,
    "scan_into_a_folder": 3,
    "end_the_run": 2,
    "post": 2,
    "use_the_pen": 1,
    "choose_a_picture": 2,
    "show_a_page": 6,
    "empty_the_desk": 2,
    "tap": 7,
    "wait": 1,
    "open_a_record": 4,
    "save": 5,
    "undo": 1,
    "regroup": 2,
    "deliver": 3,
    "kill": 0.7,
    "back_up": 0.4,
    "restore": 0.3,
}
DAY = 100  # steps, after which all starts again with empty stores
_CLEAR_AFTER, _PEOPLE_ABOUT = 45, 5
_OPERATORS = "salma", "omar"


class KilledError(BaseException):
    pass


class Day:
    def __init__(self, folder: Path, seed: int) -> None:
        self.folder, self.rng, self.serial, self.now = folder, Random(seed), count(1), 0.0
        self.office, self.reader = Store(folder / "office"), PaperReader()
        self.newest = _PEOPLE_ABOUT
        self.acknowledged: set[str] = set()  # ids of pages
        self.handed_in: set[Paper] = set()
        self.corrected: dict[tuple[int, str], str] = {}  # by person and field: the last value that was acknowledged
        self.withdrawn: set[int] = set()
        self.withdrawn_records: set[str] = set()
        self.gone: set[Paper] = set()  # the sheets of those
        self.owners: dict[str, int] = {}  # of visits
        self.views: list[tuple[str, int, int]] = []  # visit, turn and person, as screens have drawn them
        self.opened: dict[str, Record] = {}  # by operator
        self.changes: dict[str, tuple[str, str, int, tuple[int, str], str | None]] = {}  # what each could undo
        self.files: list[Path] = []
        self.requests: list[tuple[bytes, Origin]] = []
        self.at_camera = 0
        self.start()

    def start(self) -> None:
        self.store = store = Store(self.folder / "kiosk", delivering=True)
        self.filing, self.review = Filing(store), Review(store, [])
        self.visits = Visits(self.filing, self.review, Tokens(), _CLEAR_AFTER, lambda: self.now)
        self.desk, self.intake = CameraDesk(store, self.visits), Intake(self.filing, self.reader)
        self.visits.tidy()

    def close(self) -> None:
        self.store.close()
        self.office.close()

    def someone(self) -> int:
        self.newest += self.rng.random() < 0.25
        return self.newest - self.rng.randrange(_PEOPLE_ABOUT)

    def some_pages(self, person: int) -> list[Paper]:
        return [paper for paper in form_of(person) if self.rng.random() < 0.8] or form_of(person)[:1]

    def pictures(self, papers: list[Paper]) -> bytes:
        return as_file([paper.picture(next(self.serial)) for paper in papers])

    # The ways in

    def stack(self) -> list[Paper]:
        """Any page may be doubled or smudged, and one end may be cut off.

        None is left out within it: nothing can tell one person's first page and another's second from one form.
        """
        people = [self.someone() for _ in range(self.rng.randint(1, 3))]
        papers = [paper for person in people for paper in form_of(person)]
        papers = self.rng.choice([papers, papers, papers[1:], papers[:-1]])
        accidents = {0: [], 1: [BLANK], 2: [SMUDGED]}
        stack = []
        for paper in papers:
            luck = self.rng.choices([0, 1, 2, 3], [15, 2, 1, 1])[0]
            stack += [paper] * {2: 0, 3: 2}.get(luck, 1) + [Paper(0, number) for number in accidents.get(luck, [])]
        return stack or form_of(people[0])[-1:]

    def add(self, path: Path, papers: list[Paper]) -> None:
        if papers:
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(self.pictures(papers))
        scan = Scan.at(path)
        list(self.intake.add(scan))
        self.acknowledged.update(scan.file.page_id(place + 1) for place in range(len(papers)))
        self.handed_in.update(paper for paper in papers if paper.person)
        self.files.append(path)

    def scan_a_file(self) -> None:
        if self.files and self.rng.random() < 0.25:
            old = self.rng.choice(self.files)
            copy = old.parent.with_name(f"copy{next(self.serial)}") / old.name
            if self.rng.random() < 0.5:
                copy.parent.mkdir()
                old = Path(shutil.copy(old, copy))
            return self.add(old, [])
        stack = self.stack()
        is_alone = sum(paper.number != BLANK for paper in stack) < 2  # it would be part of its folder's run
        self.add(self.folder / f"scans{next(self.serial) * is_alone}" / f"{next(self.serial)}.tiff", stack)

    def scan_into_a_folder(self) -> None:
        folder = self.folder / f"sender{next(self.serial)}"
        for at, paper in enumerate(self.stack()):
            self.add(folder / f"{at}.tiff", [paper])
            if self.rng.random() < 0.1:
                self.intake.finish()

    def end_the_run(self) -> None:
        self.intake.finish()

    def post(self) -> None:
        papers = self.some_pages(person := self.someone())
        if self.requests and self.rng.random() < 0.3:
            papers, (body, origin) = [], self.rng.choice(self.requests)
        elif person in self.withdrawn:
            return
        else:
            body, origin = self.pictures(papers), Origin(str(next(self.serial)), "body")
            self.requests.append((body, origin))
        with suppress(InputError):
            upload = handing_in.read_upload(self.filing, self.reader, body)
            record = handing_in.store_upload(self.filing, upload, origin).record
            assert len(_writers(record)) == 1, "a sender is shown another's values"
            self.acknowledged.update(upload.file.page_id(place + 1) for place in range(len(papers)))
            self.handed_in.update(papers)

    def use_the_pen(self) -> None:
        person = 3 * (1000 + next(self.serial))
        content = reading(Paper(person, 1)).content.copy()
        del content["pages"]
        visit = self.drawn(self.visits.begin("pen"), person)
        for _ in range(self.rng.randint(1, 2)):
            with suppress(PassedError):
                self.visits.save_form(visit.id, 0, handing_in.PenForm({**content, "source": "pen"}, [], {}), None)
                self.handed_in.add(Paper(person, 1))
        self.drawn(visit, person)

    def choose_a_picture(self) -> None:
        if (person := self.someone()) in self.withdrawn:
            return
        waiting = [
            v for name in self.owners if (v := self.visits.current(name)) and (v.way, v.step) == ("upload", "pages")
        ]
        visit = waiting[-1] if waiting and self.rng.random() < 0.7 else self.visits.begin("upload")
        if self.rng.random() < 0.6 and self.owners.get(visit.id, person) not in self.withdrawn:
            person = self.owners.get(visit.id, person)
        paper = self.rng.choice(form_of(person))
        upload = handing_in.read_upload(self.filing, self.reader, self.pictures([paper]))
        self.drawn(self.visits.add_picture(visit.id, visit.turn, upload), person)
        self.acknowledged.add(upload.file.page_id(1))
        self.handed_in.add(paper)

    def show_a_page(self) -> None:
        person = self.at_camera if self.at_camera and self.rng.random() < 0.6 else self.someone()
        paper = self.rng.choice(form_of(person))
        if self.desk.recognises(reading(paper)) or person in self.withdrawn:
            return
        before = self.visits.current()
        shown = len(before.pages) if before else 0
        self.desk.lay(pixel_digest(paper.picture(next(self.serial))), reading(paper))
        self.handed_in.add(paper)
        self.at_camera = person
        if (visit := self.visits.current()) and (visit is not before or len(visit.pages) > shown):
            self.drawn(visit, person)

    def empty_the_desk(self) -> None:
        self.desk.emptied()

    # Visitors

    def drawn(self, visit: Visit, person: int) -> Visit:
        self.owners[visit.id] = person
        self.views = [*self.views[-3:], (visit.id, visit.turn, person)]
        return visit

    def tap(self) -> None:
        """A button of the last screen that was drawn, or of one before it."""
        if not self.views:
            return
        name, turn, person = self.views[-1] if self.rng.random() < 0.75 else self.rng.choice(self.views)
        visit = self.visits.current(name)
        if visit is None or (visit.id, visit.turn) != (name, turn):
            before, stale = self.store.last_number(), self.rng.choice([self.visits.withdraw, self.visits.no_more_pages])
            with suppress(PassedError):
                stale(name, turn)
            assert self.store.last_number() == before, "a button of a step that has passed did something"
        elif visit.step == "whose":
            writers = {writer_of(page.words) for page in visit.pages if page.words}
            self.drawn(self.visits.say_whose(name, turn, writers == {person}), person)
        elif visit.step == "pages":
            self.drawn(self.visits.no_more_pages(name, turn), person)
        elif visit.step == "checking" and (record := self.store.opened(visit.record)):
            self.check_own_record(visit, record, person)

    def check_own_record(self, visit: Visit, record: Record, person: int) -> None:
        luck = self.rng.random()
        if luck < 0.6:
            field, value = self.rng.choice(_written(record)), f"{person}/v{next(self.serial)}"
            self.drawn(self.visits.answer(visit.id, visit.turn, {field: value}, False, record["revision"]), person)
            self.corrected[person, field] = value
        elif luck < 0.8:
            self.visits.leave(visit.id)
        elif (
            sum(person in _writers(other) for other in self.store.records()) == 1
            and not self.store.ledger.waiting_piles()
        ):
            self.visits.withdraw(visit.id, visit.turn)
            self.withdrawn_records.add(record["id"])
            self.corrected = {key: value for key, value in self.corrected.items() if key[0] != person}
            self.withdrawn.add(person)
            self.gone |= {Paper(person, int(name[4:])) for name in _written(record)}

    def wait(self) -> None:
        self.now += self.rng.choice([5, _CLEAR_AFTER + 1])
        self.visits.tidy()

    # Operators

    def open_a_record(self) -> None:
        if ids := [record["id"] for record in self.store.records()][-2:]:
            self.opened[self.rng.choice(_OPERATORS)] = self.store.opened(self.rng.choice(ids))  # type: ignore[assignment]

    def save(self) -> None:
        who = self.rng.choice(_OPERATORS)
        if (seen := self.opened.get(who)) is None or len(_writers(seen)) > 1:
            return
        field = self.rng.choice(_written(seen))
        key = writer_of(seen["fields"][field]["value"]), field
        value, now = f"{key[0]}/{who}{next(self.serial)}", self.store.get(seen["id"])
        with suppress(StaleError, GoneError):
            self.opened[who], change = self.review.correct(seen["id"], {field: value}, who, Rules.ALL, seen["revision"])
            assert now and now["fields"][field] == seen["fields"][field], "a correction overwrote one that nobody saw"
            self.changes[who] = seen["id"], change, self.opened[who]["revision"], key, self.corrected.get(key)
            self.corrected[key] = value

    def undo(self) -> None:
        if (who := self.rng.choice(_OPERATORS)) in self.changes:
            record, change, revision, key, before = self.changes.pop(who)
            with suppress(StaleError, GoneError):
                self.review.undo(record, who, change, revision)
                self.corrected.pop(key)
                self.corrected |= {key: before} if before else {}

    def regroup(self) -> None:
        """An operator looks at the paper, and puts right what is in doubt."""
        records = list(self.store.records())
        for record in records:
            pages = {page: writer_of(record["fields"][f"page{page}"]["value"]) for page in present_pages(record)}
            if len(set(pages.values())) > 1:
                regrouping.split(self.store, record["id"], max(pages), "salma")
                return
        lacking = [record for record in records if "missing_pages" in record]
        for first, second in ((a, b) for a in lacking for b in lacking if _writers(a) == _writers(b)):
            if regrouping.can_join(first, second):
                regrouping.join(self.store, first["id"], second["id"], "omar")
                return

    # The machines

    def deliver(self, share: float = 0.7) -> None:
        """Some of the outbox, in any order; some acknowledgements are lost."""
        waiting = self.store.outbox.oldest(10**6)
        sent = self.rng.sample(waiting, round(share * len(waiting)))
        self.office.receive(decode_event(encode(event)) for _, event in sent)
        self.store.outbox.remove(position for position, _ in sent if share == 1 or self.rng.random() < 0.8)

    def kill(self) -> None:
        """Between two statements of something that takes pages in, which is then tried again."""
        statements, fatal, rows = count(), self.rng.randrange(150), self.store.db.rows

        def dying(query: str, *parameters: Any) -> list[Any]:
            if next(statements) >= fatal:
                raise KilledError
            return rows(query, *parameters)

        self.store.db.rows = dying  # type: ignore[method-assign]
        with suppress(KilledError):
            self.rng.choice([self.scan_a_file, self.scan_into_a_folder, self.post, self.show_a_page])()
        self.store.close()
        self.start()

    def back_up(self) -> None:
        back_up(self.store, self.folder / "backup")

    def restore(self) -> None:
        if (self.folder / "backup").exists():
            restore(self.store, self.folder / "backup")

    # The promises

    def check(self) -> None:
        records, gone = list(self.store.records()), self.gone
        for record in (*records, *self.office.records()):
            assert record["status"] == "review" or len(_writers(record)) == 1, "an accepted record holds two people"
        stored = Counter(
            Paper(writer_of(r["fields"][name]["value"]), int(name[4:])) for r in records for name in _written(r)
        )
        assert max(stored.values(), default=1) == 1, "one sheet is in two records"
        assert not gone & stored.keys() and not self.withdrawn_records & {r["id"] for r in records}, (
            "a withdrawn sheet returned"
        )
        rows = dict(self.store.db.rows("SELECT id, CASE outcome WHEN 'waiting' THEN words END FROM pages"))
        assert self.acknowledged <= rows.keys(), "an acknowledged page has no row"
        waiting = set(rows.values())
        for paper in self.handed_in - stored.keys():
            assert paper.value in waiting or paper.person in self.withdrawn, "an acknowledged page is nowhere"
        values = {field["value"] for record in records for field in record["fields"].values()}
        assert set(self.corrected.values()) <= values, "a correction is lost"
        for name, _, _ in self.views:
            if (visit := self.visits.current(name)) and (shown := self.store.get(visit.record)):
                assert _writers(shown) == {self.owners[visit.id]}, "a visit is shown another's values"

    def end(self) -> None:
        self.visits.stop()
        for pile in self.store.ledger.waiting_piles():
            self.filing.settle(pile.id)
        self.deliver(1)
        self.check()
        kiosk, office = ({record["id"]: record for record in each.records()} for each in (self.store, self.office))
        assert kiosk == office, "the office differs from the kiosk"


def _written(record: Record) -> list[str]:
    return [pages_of(record)[page][0] for page in sorted(present_pages(record))] or list(record["fields"])


def _writers(record: Record) -> set[int]:
    return {writer_of(field["value"]) for field in record["fields"].values() if field["value"]}


def run_day(seed: int, steps: int = DAY, on_step: Callable[[str], object] = lambda _: None) -> None:
    """Raises AssertionError, naming the promise that was broken. The stores are in memory where the system can."""
    with tempfile.TemporaryDirectory(dir="/dev/shm" if Path("/dev/shm").is_dir() else None) as folder:
        day = Day(Path(folder), seed)
        try:
            for step in day.rng.choices(list(STEPS), list(STEPS.values()), k=steps):
                on_step(step)
                getattr(day, step)()
                day.check()
            day.end()
        finally:
            day.close()


def broken_promises(steps: int) -> Iterator[str]:
    for seed in range(-(-steps // DAY)):
        try:
            run_day(seed)
        except AssertionError as error:
            yield f"seed {seed}: {error}"


def mixup_benchmark(steps: int) -> Iterator[str]:
    broken = list(broken_promises(steps))
    yield from broken
    yield f"{-(-steps // DAY) * DAY} steps: {len(broken)} promises broken"


@group("mixups", "a kiosk and an office, at random", slow=True)
def figures(_: object) -> Iterator[Figure]:
    yield Figure("steps, on simulated paper", "promises broken", len(list(broken_promises(100_000))), 100_000, "{:.0f}")
