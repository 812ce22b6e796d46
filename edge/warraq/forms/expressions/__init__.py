"""The expressions of XLSForm: the part of XPath that real questionnaires use, with ODK's meaning."""

__all__: list[str] = []
