import pytest

from form_helpers import filled_pages
from form_helpers import values as values_of
from warraq import FormReader
from warraq.forms.drafting.document import for_the_page
from warraq.forms.drafting.template_store import DraftError, TemplateStore
from warraq.forms.template_file import load_template

TEXT = 'id = "a"  # عيادة\n\n[[field]]\nname = "card"\nkind = "digits"\ncells = 6\n'


class Page:
    def __init__(self, store):
        values, self.opened = store.read()
        self.store, self.values, self.revision = store, for_the_page(values), store.revision()

    def save(self, agreed=False):
        self.store.save(self.values, self.opened, self.revision, agreed)
        self.revision = self.store.revision()


@pytest.fixture
def store(tmp_path):
    (tmp_path / "form.toml").write_text(TEXT, "utf-8")
    return TemplateStore(tmp_path / "form.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1256"])
def test_opening_and_saving_changes_no_byte(store, encoding):
    store.path.write_bytes(before := TEXT.replace("\n", "\r\n").encode(encoding))
    Page(store).save()
    assert store.path.read_bytes() == before


def test_a_change_keeps_windows_line_endings_and_its_mark(store):
    store.path.write_bytes(before := TEXT.replace("\n", "\r\n").encode("utf-8-sig"))
    page = Page(store)
    page.values["field"][0]["min"] = 1
    page.save()
    assert store.path.read_bytes() == before + b"min = 1\r\n"


def test_a_second_page_cannot_overwrite_the_first_but_can_save_a_copy(store):
    first, second = Page(store), Page(store)
    first.values["title"], second.values["title"] = "first", "second"
    first.save()
    with pytest.raises(DraftError, match="changed elsewhere"):
        second.save(agreed=True)
    copy = store.save_copy(second.values, second.opened)
    assert (load_template(store.path).title, load_template(copy).title) == ("first", "second")


def test_a_new_layout_is_asked_about_and_then_old_and_new_sheets_are_both_read(store):
    (old,) = filled_pages(load_template(store.path), {"card": "478915"})
    page = Page(store)
    page.values["field"][0]["cells"] = 7
    with pytest.raises(DraftError) as refusal:
        page.save()
    assert (refusal.value.problem, store.path.read_text("utf-8")) == ("new_layout", TEXT)
    page.save(agreed=True)
    (new,) = filled_pages(load_template(store.path), {"card": "4789154"})
    assert [values_of(form) for form in FormReader(store.path).read_pages(old, new)] == [
        {"card": "478915"},
        {"card": "4789154"},
    ]


def test_only_the_files_that_it_made_and_nothing_names_are_tidied_away(store):
    (theirs := store.path.with_name("towns.txt")).write_text("عمان", "utf-8")
    names = [store.keep(text.encode(), "towns.txt") for text in ("عمان", "إربد", "السلط")]
    assert names == ["towns.txt", "towns-2.txt", "towns-3.txt"]
    store.path.write_text(TEXT + '# lexicon = "towns-3.txt"\n', "utf-8")
    store.tidy()
    assert sorted(path.name for path in theirs.parent.glob("*.txt")) == ["towns-3.txt", "towns.txt"]
