"""An office's blank as a word processor would make it: a PDF with its own text."""

from fpdf import FPDF

from warraq.fonts import FONT_FILE


def typed_blank(pages=1):
    pdf = FPDF(format="A4")
    pdf.add_font("Amiri", fname=FONT_FILE)
    pdf.set_text_shaping(True)

    def write(text, right, baseline, size=14):
        pdf.set_font("Amiri", size=size)
        pdf.set_xy(0, baseline - 5)
        pdf.cell(right + 1, 7, text, align="R")

    for page in range(pages):
        pdf.add_page()
        write("طلب بطاقة صحية" if page == 0 else "خاص بالعيادة والطبيب المناوب", 130, 25, 24)
        write("يرجى تعبئة جميع البيانات بخط واضح وتسليم الطلب إلى الموظف المختص", 190, 38)
        write("الاسم الكامل:", 190, 56)
        with pdf.local_context(dash_pattern={"dash": 0.3, "gap": 0.9}):
            pdf.line(60, 57, 164, 57)
        write("الرقم الوطني:", 190, 74)
        for cell in range(10):
            pdf.rect(74 + 9 * cell, 67, 9, 10)
        write("تاريخ الميلاد:", 190, 92)
        for x in (78, 87, 96, 105, 121, 130, 146, 155):
            pdf.rect(x, 85, 9, 10)
        for x in (118.5, 143.5):
            write("/", x, 92)
        write("الأولوية:", 190, 109)
        for name, x in (("عادي", 159), ("مستعجل", 134), ("طارئ", 104)):
            pdf.rect(x, 105, 5, 5)
            write(name, x - 2, 109)
        write("لا يعتمد الطلب دون ختم المركز الصحي وتدقيق الوثائق الأصلية", 190, 250 - 60 * page)
    return bytes(pdf.output())


def fillable_blank():
    """Nothing is ruled: only the PDF's own fields show where to write."""
    widget = "<</Type/Annot/Subtype/Widget/F 4/P 3 0 R/FT/{}/T({})/Rect[{}]{}>>"
    objects = [
        "<</Type/Catalog/Pages 2 0 R/AcroForm<</Fields[4 0 R 5 0 R 6 0 R]>>>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Annots[4 0 R 5 0 R 6 0 R]>>",
        widget.format("Tx", "a", "100 700 400 725", "/TU(Village)"),
        widget.format("Tx", "Phone", "100 650 300 675", "/Ff 16777216/MaxLen 10"),
        widget.format("Btn", "Insured", "100 600 115 615", ""),
    ]
    body = "".join(f"{number} 0 obj\n{text}\nendobj\n" for number, text in enumerate(objects, 1))
    return f"%PDF-1.7\n{body}trailer\n<</Root 1 0 R>>\n%%EOF".encode()
