"""Stored records, sent to a server that answers as ODK Central or KoboToolbox does."""

import random
import threading
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from openrosa_server import TOKEN, OpenRosaServer
from questionnaires import HOMES, questionnaire
from record_helpers import add, store_of
from warraq.cli.records import app
from warraq.delivery.openrosa import Round, Submitter
from warraq.forms.odk.account import Account
from warraq.forms.odk.client import Server
from warraq.forms.xlsform.importing import import_xlsform
from warraq.records.recovery.backups import back_up, restore
from warraq.records.recovery.salvage import salvage
from warraq_export.evaluate.system.processes import WARRAQ, Broker, Child, wait_for

OWNED = {"consent": "yes", "rooms": "4", "tenure": "1"}


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("homes")
    return import_xlsform(questionnaire(folder / "homes.xlsx"), folder / "homes.toml")[0]


@pytest.fixture
def server(homes):
    with OpenRosaServer(homes.xform.read_bytes(), homes.title) as server:
        yield server


@pytest.fixture
def store(tmp_path, homes):
    return store_of(tmp_path / "state", homes)


def client(server):
    return Server(Account(server.url, token=TOKEN))


def submit(store, server):
    return +Round(store, client(server)).run().counts


def rooms(server):
    return [ElementTree.fromstring(xml).findtext(".//rooms") for xml in server.rows.values()]


def states(store):
    return [problem.state for problem in store.submissions.problems()]


def test_only_finished_records_are_sent_and_each_once(store, server, homes):
    add(store, homes, **OWNED)
    doubted = add(store, homes, **OWNED | {"rooms": ("5",)})["id"]
    assert (submit(store, server), submit(store, server)) == ({"sent": 1}, {})
    store.correct(doubted, {"rooms": "6"}, "huda")
    assert (submit(store, server), rooms(server)) == ({"sent": 1}, ["4", "6"])


def test_a_correction_is_an_edit_and_one_that_changes_nothing_is_none(store, server, homes):
    own = add(store, homes, **OWNED)["id"]
    submit(store, server)
    for value, expected in (("4", {}), ("5", {"edited": 1}), ("5", {}), ("4", {"edited": 1})):
        store.correct(own, {"rooms": value}, "huda")
        assert (submit(store, server), rooms(server)) == (expected, [value])


def test_a_record_corrected_after_its_answer_was_lost_is_one_row(store, server, homes):
    own = add(store, homes, **OWNED)["id"]
    server.faults = ["lost"]
    assert submit(store, server) == {}
    store.correct(own, {"rooms": "5"}, "huda")
    server.faults = [401]
    assert (submit(store, server), states(store)) == ({}, ["blocked"])
    assert (submit(store, server), rooms(server), states(store)) == ({"sent": 1, "edited": 1}, ["5"], [])


def test_a_refusal_is_kept_with_its_cause_and_holds_up_no_other(store, server, homes):
    first, _ = (add(store, homes, **OWNED)["id"] for _ in range(2))
    server.faults = [400]
    assert (submit(store, server), submit(store, server)) == ({"refused": 1, "sent": 1}, {})
    (problem,) = store.submissions.problems()
    assert (problem.number, "400" in problem.cause) == (1, True)
    store.submissions.retry(first)
    assert (submit(store, server), states(store)) == ({"sent": 1}, [])


def test_records_that_the_server_chokes_on_hold_up_no_others(store, server, homes):
    for count in "1234":
        add(store, homes, **OWNED | {"rooms": count})
    server.faults = [500] * 3
    submit(store, server)
    server.faults = [None, *[500] * 3]
    assert (submit(store, server), rooms(server)) == ({"sent": 1}, ["4"])


def test_a_withdrawal_after_sending_names_the_submission_to_delete(store, server, homes):
    sent, deleted = (add(store, homes, **OWNED)["id"] for _ in range(2))
    submit(store, server)
    server.faults, unanswered, unsent = ["lost"], add(store, homes, **OWNED)["id"], add(store, homes, rooms=("1",))
    submit(store, server)
    store.delete([deleted])
    for own in (sent, unanswered, unsent["id"]):
        store.withdraw(own)
    assert submit(store, server) == {}
    assert sorted(problem.instance_id for problem in store.submissions.problems()) == sorted(list(server.rows)[::2])
    assert b"<rooms>" not in store.db.path.read_bytes()
    assert store.submissions.dismiss(sent)
    assert states(store) == ["withdrawn"]


@pytest.mark.parametrize("recover", [restore, salvage])
def test_a_recovered_store_sends_nothing_twice_and_goes_on_editing(tmp_path, store, server, homes, recover):
    own = add(store, homes, **OWNED)["id"]
    submit(store, server)
    store.correct(own, {"rooms": "5"}, "huda")
    submit(store, server)
    back_up(store, tmp_path / "copy")
    recover(card := store_of(tmp_path / "card", homes), tmp_path / "copy")
    assert submit(card, server) == {}
    card.correct(own, {"rooms": "6"}, "huda")
    assert (submit(card, server), rooms(server)) == ({"edited": 1}, ["6"])


def test_a_record_whose_template_is_not_listed_says_so(store, server, homes):
    add(store, homes, consent="no")
    store.use_forms([])
    assert submit(store, server) == {"refused": 1}
    assert "not listed under `forms`" in store.submissions.problems()[0].cause


def test_kobo_gets_the_id_that_it_gave_the_form(store, homes):
    add(store, homes, **OWNED)
    with OpenRosaServer(homes.xform.read_bytes().replace(b'id="homes"', b'id="aXb9"'), homes.title, True) as kobo:
        assert submit(store, kobo) == {"sent": 1}


def test_a_sheet_of_an_earlier_questionnaire_goes_to_central_as_that_version(tmp_path):
    first = import_xlsform(questionnaire(tmp_path / "homes.xlsx"), tmp_path / "homes.toml")[0]
    add(store := store_of(tmp_path / "state", first), first, **OWNED)
    changed = questionnaire(tmp_path / "homes.xlsx", HOMES[:-1], "2")
    second = import_xlsform(changed, tmp_path / "homes.toml", force=True)[0]
    store.use_forms([second])
    with OpenRosaServer(second.xform.read_bytes(), second.title) as central:
        central.form = "homes", "1"
        assert submit(store, central) == {"sent": 1}


class KilledError(Exception):
    pass


class Mortal(Server):
    """A process that may die before or after it sends, while another, and an operator, carry on."""

    def __init__(self, server, chance, meanwhile):
        super().__init__(Account(server.url, token=TOKEN))
        self._chance, self._meanwhile = chance, meanwhile

    def submit(self, submission):
        self._live()
        outcome = super().submit(submission)
        self._live()
        return outcome

    def _live(self):
        if self._chance.random() < 0.3:
            self._meanwhile()
        if self._chance.random() < 0.15:
            raise KilledError


@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_killed_or_retried_the_server_ends_with_each_record_as_it_stands(store, server, homes, seed):
    chance, other = random.Random(seed), store_of(store.folder, homes)
    ids = [add(store, homes, **OWNED)["id"] for _ in range(3)]

    def meanwhile():
        other.correct(chance.choice(ids), {"rooms": chance.choice("123")}, "huda")
        if chance.random() < 0.5:
            submit(other, server)

    for _ in range(15):
        server.faults = chance.choices([None, None, "lost", 503, 401, "portal"], k=3)
        try:
            Round(store, Mortal(server, chance, meanwhile)).run()
        except KilledError:
            meanwhile()
    server.faults = []
    submit(store, server)
    arrived = dict(zip(server.rows, rooms(server), strict=True))
    stored = {store.submissions.get(own).instance_id: store.get(own)["fields"]["rooms"]["value"] for own in ids}
    assert (arrived, states(store), store.submissions.due()) == (stored, [], [])


def test_the_service_sends_by_itself(store, server, homes, monkeypatch):
    add(store, homes, **OWNED)
    has_arrived, take = threading.Event(), server.take
    monkeypatch.setattr(server, "take", lambda xml: (take(xml), has_arrived.set())[0])
    submitter = Submitter(store, Account(server.url, token=TOKEN))
    submitter.start()
    assert has_arrived.wait(60)
    submitter.stop()
    assert rooms(server) == ["4"]


def test_the_service_submits_by_itself(running, store, server, homes):
    add(store, homes, **OWNED)
    with running(forms=(homes.xform.with_suffix(".toml"),), openrosa=Account(server.url, token=TOKEN)) as office:
        assert wait_for(lambda: rooms(server)) == ["4"]
        assert office.anyone.get("/healthz").json()["devices"]["openrosa"] == {"state": "ok"}


def test_so_does_the_collector_though_its_broker_is_away(tmp_path, store, server, homes):
    add(store, homes, **OWNED)
    (tmp_path / "token").write_text(TOKEN)
    (tmp_path / "warraq.toml").write_text(
        f'state_dir = "state"\nforms = ["{homes.xform.with_suffix(".toml")}"]\n'
        f'[mqtt]\nhost = "127.0.0.1"\nport = {Broker(tmp_path).port}\n'
        f'[openrosa]\nurl = "{server.url}"\ntoken_file = "token"'
    )
    with Child([*WARRAQ, "collect", "--config", str(tmp_path / "warraq.toml")], tmp_path / "log"):
        assert wait_for(lambda: rooms(server)) == ["4"]


def test_the_commands(tmp_path, store, server, homes):
    (tmp_path / "token").write_text(TOKEN)
    url = server.url.replace("/v1/", "/v1/key/TOKEN/")
    settings = f'state_dir = "state"\nforms = ["{homes.xform.with_suffix(".toml")}"]\n'
    (tmp_path / "warraq.toml").write_text(f'{settings}[openrosa]\nurl = "{url}"\ntoken_file = "token"')

    def records(*arguments):
        return CliRunner().invoke(app, [*map(str, arguments), "--config", str(tmp_path / "warraq.toml")])

    own = add(store, homes, **OWNED)["id"]
    add(store, homes, consent=("yes",))
    assert records("export", "--format", "odk", "-o", tmp_path / "out").exit_code == 0
    server.faults = [409]
    refused = records("submit")
    assert (refused.exit_code, "record 1: " in refused.output, TOKEN in refused.output) == (1, True, False)
    assert records("submit").output == "1 sent, 0 edited, 0 refused; 1 in review\n"
    assert [file.read_bytes() for file in (tmp_path / "out").iterdir()] == list(server.rows.values())
    store.withdraw(own)
    assert next(iter(server.rows)) in records("submit").output
    assert records("submit", "--dismiss").exit_code == 0
    (tmp_path / "warraq.toml").write_text(f'{settings}[openrosa]\nurl = "{url}"')
    assert "give the 'token_file'" in str(records("submit").exception)
