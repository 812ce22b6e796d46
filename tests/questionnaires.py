"""An XLSForm for the tests to import."""

import openpyxl

COLUMNS = (
    "type",
    "name",
    "label::Arabic (ar)",
    "label::English (en)",
    "required",
    "constraint",
    "relevant",
    "calculation",
)
HOMES = [
    ("start", "start"),
    ("select_one yn", "consent", "هل توافق؟", "Consent?", "yes"),
    ("begin_group", "home", "المسكن", "The **home**", None, None, "${consent} = 'yes'"),
    ("integer", "rooms", "عدد الغرف", "Rooms", "yes", ". > 0 and . <= 30"),
    ("select_one tenure or_other", "tenure", "الملكية", "Tenure"),
    ("decimal", "rent", "الإيجار", "Rent", "yes", ". < ${rooms} * 100", "${tenure} = '2'"),
    ("calculate", "per_room", None, None, None, None, None, "${rent} div ${rooms}"),
    ("geopoint", "place", "الموقع", "Place"),
    ("select_one towns", "town", "المدينة", "Town"),
    ("text", "street", "الشارع", "Street", None, None, "${town} = 't7'"),
    ("integer", "size", "عدد الأفراد", "Members", None, ". <= 3"),
    ("begin_repeat", "kin", "الأفراد", "Members", None, None, None, None, "${size}"),
    ("date", "born", "الميلاد", "Born", "yes", ". <= today()"),
    ("end_repeat",),
    ("end_group",),
    ("dateTime", "left", "المغادرة", "Left at"),
    ("select_multiple yn", "seen", "ما رأيته", "Seen"),
]
CHOICES = [
    ("yn", "yes", "نعم", "Yes"),
    ("yn", "no", "لا", "No"),
    ("tenure", 1, "ملك", "Owned"),
    ("tenure", 2, "إيجار", "Rented"),
    *(("towns", f"t{number}", f"عمان,حي {number}", f"Town {number}") for number in range(1, 50)),
]


def questionnaire(path, survey=HOMES, version="1"):
    sheets = {
        "survey": [(*COLUMNS, "repeat_count"), *survey],
        "choices": [("list_name", *COLUMNS[1:4]), *CHOICES],
        "settings": [("form_title", "form_id", "version"), ("مسح المساكن", "homes", version)],
    }
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
