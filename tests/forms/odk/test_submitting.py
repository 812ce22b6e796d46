import datetime
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from form_helpers import as_read, template_file
from openrosa_server import PASSWORD, TOKEN, USER, OpenRosaServer
from questionnaires import questionnaire
from warraq import UsageError
from warraq.forms.odk.account import Account
from warraq.forms.odk.client import Server
from warraq.forms.odk.submission import Origin, submission_of
from warraq.forms.odk.xform import XForm
from warraq.forms.rules.standing import standing
from warraq.forms.template_file import load_template
from warraq.forms.xlsform.importing import import_xlsform
from warraq.support.tomlfile import Table

ORIGIN = Origin("kiosk-1:7", datetime.datetime.fromisoformat("2026-03-01T09:30:00+03:00"), "kiosk-1")
FULL = {"consent": "yes", "rooms": "04", "tenure": "2", "rent": "175.00", "town": "عمان,حي 7", "street": "<a> & \x01b"}
FULL |= {"size": "2", "kin__1__born": "1987-06-14", "kin__2__born": "2019-01-02"}
FULL |= {"left": "2026-02-28", "left_time": "16:05", "seen": ["yes", "no"]}


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("homes")
    return import_xlsform(questionnaire(folder / "homes.xlsx"), folder / "homes.toml")[0]


def submission(template, given, edit=0, xform=None):
    found = standing(template, as_read(template, **given), ORIGIN.stored.date())
    return submission_of(template, found, replace(ORIGIN, edit=edit), xform)


def leaves(element, path=""):
    for child in element:
        own = f"{path}/{child.tag.rpartition('}')[2]}"
        yield from leaves(child, own) if len(child) else [(own, child.text or "")]


def test_an_instance_has_the_shape_of_the_xform_and_the_values_of_odk(homes):
    made = submission(homes, FULL)
    root = ElementTree.fromstring(made.xml)
    assert (root.tag, root.attrib) == ("data", {"id": "homes", "version": "1"})
    assert list(leaves(root)) == [
        ("/start", "2026-03-01T09:30:00.000+03:00"),
        ("/consent", "yes"),
        ("/home/rooms", "4"),
        ("/home/tenure", "2"),
        ("/home/rent", "175.00"),
        ("/home/per_room", "43.75"),
        ("/home/place", ""),
        ("/home/town", "t7"),
        ("/home/street", "<a> &  b"),
        ("/home/size", "2"),
        ("/home/kin/born", "1987-06-14"),
        ("/home/kin/born", "2019-01-02"),
        ("/left", "2026-02-28T16:05:00.000+03:00"),
        ("/seen", "yes no"),
        ("/meta/instanceID", made.instance_id),
    ]
    blank = ElementTree.parse(homes.xform).find(".//{*}instance/*")
    assert {path for path, _ in leaves(root)} == {path for path, _ in leaves(blank)} - {"/home/tenure_other"}
    assert made == submission(homes, FULL)


def test_a_skipped_question_is_left_out_unless_it_was_answered(homes):
    sent = dict(leaves(ElementTree.fromstring(submission(homes, {"consent": "no", "rooms": "3"}).xml)))
    assert (sent["/home/rooms"], "/home/tenure" in sent, "/home/kin/born" in sent) == ("3", False, False)


def test_any_template_has_an_element_for_each_field(tmp_path):
    table = '{name = "kin", kind = "table", rows = 3, column = [{name = "ok", kind = "checkbox"}]}'
    template = load_template(template_file(tmp_path, '{name = "رقم الملف", kind = "digits", cells = 4}', table))
    xml = submission(template, {"رقم الملف": "0042", "kin__2__ok": True}).xml
    assert list(leaves(ElementTree.fromstring(xml)))[:-1] == [("/رقم_الملف", "0042"), ("/kin/ok", "OK")]


def test_an_answer_with_no_place_on_the_server_is_never_dropped(homes):
    other = XForm.parse(homes.xform.read_bytes().replace(b"<rooms/>", b""), "other.xml")
    with pytest.raises(UsageError, match="has no question for rooms"):
        submission(homes, FULL, xform=other)


@pytest.mark.parametrize("kobo", [False, True])
def test_a_record_arrives_once_whatever_is_lost_and_a_correction_edits_it(homes, kobo):
    first, second = submission(homes, FULL), submission(homes, FULL | {"rooms": "5"}, edit=1)
    with OpenRosaServer(homes.xform.read_bytes(), kobo=kobo) as server:
        client = Server(Account(server.url, USER, PASSWORD))
        for made in (first, second):
            server.faults = [503, "portal", 302, "lost"]
            states = [client.submit(made).state for _ in range(6)]
            assert states == ["later", "blocked", "blocked", "later", "delivered", "delivered"]
            assert server.rows == {first.instance_id: made.xml}
        stale = client.submit(submission(homes, FULL | {"rooms": "6"}, edit=1))
        assert (stale.state, "different XML" in stale.cause) == ("refused", True)
    assert client.submit(first).state == "later"


@pytest.mark.parametrize(("kobo", "in_address"), [(False, True), (False, False), (True, False)])
def test_a_token_is_used_and_never_shown(homes, kobo, in_address):
    with OpenRosaServer(homes.xform.read_bytes(), kobo=kobo) as server:
        account = Account(server.url.replace("/v1/", "/v1/key/TOKEN/") if in_address else server.url, token=TOKEN)
        server.faults = [400]
        refused, delivered = (Server(account).submit(submission(homes, FULL)) for _ in range(2))
        wrong = Server(Account(server.url, USER, "other")).submit(submission(homes, FULL))
    assert (refused.state, delivered.state, wrong.state) == ("refused", "delivered", "blocked")
    assert TOKEN not in f"{refused} {account}"


def test_the_servers_own_form_is_filled_in_when_it_has_a_new_id(homes):
    renamed = homes.xform.read_bytes().replace(b'id="homes"', b'id="aX9"').replace(b"<meta>", b"<__version__/><meta>")
    renamed = renamed.replace(b"</model>", b"""<bind nodeset="/data/__version__" calculate="'v7'"/></model>""")
    with OpenRosaServer(renamed, homes.title, kobo=True) as server:
        client = Server(Account(server.url, USER, PASSWORD))
        assert client.submit(submission(homes, FULL)).state == "blocked"
        made = submission(homes, FULL, xform=client.xform(homes.id, homes.title))
        assert (client.submit(made).state, client.xform("other", "other")) == ("delivered", None)
    assert b"<__version__>v7<" in made.xml


def test_an_account_comes_from_a_configuration(tmp_path):
    def parsed(**values):
        return Account.parse(Table(values, "warraq.toml: [openrosa]", tmp_path))

    (tmp_path / "secret").write_text(f"{PASSWORD}\r\n")
    account = parsed(url="https://kc.example.org/", username=USER, password_file="secret")
    assert account == Account("https://kc.example.org/submission", USER, PASSWORD)
    for values in (
        {"url": "kc.example.org"},
        {"url": "https://a:b@kc.example.org"},
        {"url": account.url, "username": USER},
    ):
        with pytest.raises(UsageError, match=r"warraq\.toml"):
            parsed(**values)
