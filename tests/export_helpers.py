import sys

EXPORT = [sys.executable, "-c", "from warraq_export.cli import main; main()"]
