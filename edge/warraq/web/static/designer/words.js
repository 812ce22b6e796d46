// What the designer says: [Arabic, English].
import { WORDS } from "../words.js";

const KEYS = {
  id: ["رمز الاستمارة", "Form's id"], title: ["العنوان", "Title"], title_en: ["العنوان بالإنجليزية", "English title"],
  instructions: ["التعليمات", "Instructions"], instructions_en: ["التعليمات بالإنجليزية", "English instructions"],
  paper: ["الورق", "Paper"], logo: ["الشعار", "Logo"], risk: ["الخطأ المقبول", "Risk"],
  name: ["الاسم في الملفات", "Name in files"], label: ["السؤال", "Label"], label_en: ["السؤال بالإنجليزية", "English label"],
  hint: ["توضيح", "Hint"], hint_en: ["التوضيح بالإنجليزية", "English hint"], kind: ["النوع", "Kind"],
  required: ["مطلوب", "Required"], boxed: ["في خانات", "In cells"], cells: ["عدد الخانات", "Cells"],
  decimals: ["خانات الكسر", "Decimals"], pattern: ["النمط", "Pattern"], checksum: ["رقم التحقق", "Check digit"],
  min: ["أقل قيمة", "Least"], max: ["أكبر قيمة", "Most"], rows: ["عدد الصفوف", "Rows"], lines: ["عدد السطور", "Lines"],
  lexicon: ["القائمة", "List"], other: ["يُقبل غيرها", "Allow others"], order: ["الترتيب من اليسار", "Order from the left"],
  calendar: ["التقويم", "Calendar"], options: ["الخيارات، كلٌّ في سطر", "Options, one a line"],
  option_labels: ["أسماؤها المطبوعة", "Their printed names"], option_labels_en: ["أسماؤها بالإنجليزية", "Their English names"],
  multiple: ["أكثر من خيار", "Several ticks"],
};
const VALUES = {
  digits: ["رقم", "Number"], letters: ["حروف في خانات", "Letters in cells"], date: ["تاريخ", "Date"], time: ["وقت", "Time"],
  text: ["كتابة حرة", "Free writing"], checkbox: ["مربع اختيار", "Tick box"], choice: ["اختيار", "Choice"],
  signature: ["توقيع", "Signature"], section: ["عنوان قسم", "Section"], table: ["جدول", "Table"],
  ymd: ["سنة، شهر، يوم", "year, month, day"], dmy: ["يوم، شهر، سنة", "day, month, year"],
  gregorian: ["ميلادي", "Gregorian"], hijri: ["هجري", "Hijri"],
};

for (const [prefix, words] of [["key", KEYS], ["value", VALUES]]) {
  for (const [key, both] of Object.entries(words)) WORDS[`${prefix}.${key}`] = both;
}
Object.assign(WORDS, {
  open_blank: ["افتح استمارة فارغة", "Open a blank"],
  propose: ["اقترح الحقول", "Find fields"],
  try_sheet: ["جرّب ورقة معبأة", "Try a filled sheet"],
  print: ["ملف للطباعة", "PDF to print"],
  add_field: ["أضف حقلاً", "Add a field"],
  add_column: ["أضف عموداً", "Add a column"],
  the_form: ["الاستمارة", "The form"],
  up: ["قدّم", "Earlier"],
  down: ["أخّر", "Later"],
  choose_file: ["اختر ملفاً", "Choose a file"],
  close: ["إغلاق", "Close"],
  working: ["جارٍ العمل…", "Working…"],
  saved_in: ["حُفظ في", "Saved in"],
  unsaved: ["لم تُحفظ التغييرات بعد", "Not saved yet"],
  found_fields: ["الحقول المقترحة:", "Fields found:"],
  start_hint: ["افتح استمارة مكتبك الفارغة، أو أضف حقولاً لتصنع استمارة جديدة", "Open your office's empty form, or add fields to make a new one"],
  drawing_hint: ["اسحب على الورقة لترسم حقلاً. اسحب الحقل لتحريكه، وزاويته لتغيير حجمه", "Drag on the paper to draw a field. Drag a field to move it, and its corner to resize it"],
});
